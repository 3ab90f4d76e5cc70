import sys
from typing import get_args

import pytest
from pydantic import TypeAdapter

from quantariff.book import Book, load_book
from quantariff.book.factors import factor_columns
from quantariff.common.limits import LARGEST_OPTIONS
from quantariff.errors import InputError
from quantariff.registry import ESTIMATORS, option_types

TOTALS = "policies: {path: p.csv, claim_amount: paid}\n"


def load(folder, text):
    path = folder / "motor.yml"
    path.write_text(text)
    return load_book(path)


def test_defaults(tmp_path):
    book = load(tmp_path, TOTALS + "name:\ncleaning:\nmodels: {tail: auto}")
    assert book.name == "motor"
    assert book.policies.path == tmp_path / "p.csv"
    assert book.holdout.fraction == 0.2
    assert (book.models.frequency, book.models.direct) == ([{"name": "auto"}], [])


def test_yaml_does_not_reinterpret_names_and_codes(tmp_path):
    factors = "factors: {on: {kind: categorical, base: NO}, 2020: {kind: categorical, base: 010}}"
    book = load(tmp_path, TOTALS + factors + "\ncleaning: {claim_cap: 1e5}")
    assert {name: factor.base for name, factor in book.factors.items()} == {
        "on": "NO",
        "2020": "010",
    }
    assert book.cleaning.claim_cap == 100_000


def test_a_slot_takes_a_name_options_or_a_list(tmp_path):
    models = "models: {frequency: logit, severity: [empirical, {name: catboost, depth: 3}]}"
    book = load(tmp_path, TOTALS + models)
    assert book.models.frequency == [{"name": "logit"}]
    assert book.models.severity == [{"name": "empirical"}, {"name": "catboost", "depth": 3}]
    assert type(book).model_validate_json(book.model_dump_json()) == book


def test_a_missing_extra_names_its_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "xgboost", None)
    with pytest.raises(InputError, match=r"pip install '\.\[xgboost\]'"):
        load(tmp_path, TOTALS + "models: {severity: [auto, xgboost]}")


def test_optional_outputs_are_switched_on_and_off(tmp_path):
    book = load(tmp_path, TOTALS + "expectiles: false\nintervals: true")
    assert (book.expectiles, book.intervals.coverage) == (None, 0.9)


def test_a_factor_named_like_our_column_is_published_under_a_free_name(tmp_path):
    book = load(tmp_path, TOTALS + "factors: {Exposure: numeric, exposure_factor: numeric}")
    published = [factor.published_name for factor in factor_columns(book)]
    assert published == ["Exposure_factor_factor", "exposure_factor"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TOTALS + "portfolio: {in_force: now}", "give a date such as 2025-12-31, or write all"),
        (TOTALS + "portfolio: {in_force: 2025-01-01}", "or give portfolio.years in its place"),
        (TOTALS + "rate_changes: [{date: 2024-01-01, change: 5}]", "Write +5% as 0.05"),
        (TOTALS + "rate_changes: [{date: 2024-01-01, change: 0.1}]", "no premium to act on"),
        (TOTALS + "tariff: {large_loss_load: 8}", "such as 0.08 for 8%, or write auto"),
        (TOTALS + "tariff: {large_loss_load: auto}", "Set cleaning.claim_cap"),
        (TOTALS + "factros: {}", "unknown key 'factros'. Did you mean 'factors'?"),
        (TOTALS + "cleaning: {cap: 5}", "cleaning: unknown key 'cap'. Use one of: 'min_exposure'"),
        (
            TOTALS + "scenarios: [{name: a, tau: 95, gamma: 0}]",
            "scenarios[1].tau: 95 is outside (0, 1)",
        ),
        (TOTALS + "scenarios: [{name: a, tau: 1, gamma: 0}]", "1 is outside (0, 1)"),
        (TOTALS + "scenarios: [{name: a, tau: nan, gamma: 0}]", "It must be a finite number"),
        (
            TOTALS + "scenarios: [{name: a, tau: 0.9, gamma: 2}]",
            "gamma is '2'. It must be less than",
        ),
        (TOTALS + "scenarios: [{name: a, tau: 0.9}]", "exactly one of gamma and target_loading"),
        (TOTALS + "scenarios: [{name: a, gamma: 0}]", "scenarios[1].tau is missing"),
        (
            TOTALS + "scenarios: [&s {name: a, tau: 0.9, gamma: 0}, *s]",
            "scenario 'a' appears 2 times",
        ),
        (
            TOTALS + "factors: {age: number}",
            "factors.age.kind is 'number'. It must be 'categorical' or",
        ),
        (TOTALS + "factors: {age: {kind: numeric, base: 3}}", "a numeric factor has no base"),
        (TOTALS + "factors: [age]", "factors must hold keys and values"),
        (TOTALS + "factors: {paid: numeric}", "'paid' is the outcome"),
        (TOTALS + "factors: {age: numeric}\nsegments: [ages]", "not a factor. Did you mean 'age'?"),
        (TOTALS + "factors: {a: numeric, a: numeric}", "line 2: the key 'a' appears twice"),
        (TOTALS + "holdout: {column: fold}", "holdout: write one of"),
        (TOTALS + "holdout: 0.3", "holdout: write one of"),
        (TOTALS + "holdout: {after: 2024}", "'2024' is not a date"),
        (TOTALS + "holdout: {after: 2024-01-01}", "Set policies.date"),
        (TOTALS + "models: {severity: catbost}", "Did you mean 'catboost'?"),
        (TOTALS + "models: {severity: {name: catboost, dept: 3}}", "Did you mean 'depth'?"),
        (TOTALS + "models: {frequency: {name: gam, depth: 3}}", "that has: catboost, xgboost."),
        (TOTALS + "models: {mean_severity: {name: curve, deep: 3}}", "It takes none."),
        (TOTALS + "models: {severity: {name: catboost, depth: 0}}", "option depth is '0'"),
        (TOTALS + "thin_segments: {radius: big}", "be 'schedule', 'cv' or 'yearly'"),
        (TOTALS + "thin_segments: {max_claims: 20}", "max_claims is below min_claims"),
        (TOTALS + "claims: {path: c.csv, amount: a}", "Set policies.id and claims.policy_id"),
        ("policies: {path: p.csv}", "no claim amounts to fit"),
        ("policies: {path: [", "Correct the YAML"),
        (TOTALS + "factors:\n\tage: numeric", "Replace the tabs"),
        ("name:\xa0a\n" + TOTALS, "non-breaking spaces"),
        ("", "is not a book file"),
        (TOTALS + "name: !!python/object:os.PathLike {}", "the tag '!!python/object:os.PathLike'"),
        *(
            (TOTALS + f"name: {tagged}", f"line 2: the tag {tagged.split()[0]!r} cannot be used")
            for tagged in (
                *(
                    "!!int abc",
                    "!!float ''",
                    "!!bool x",
                    "!!timestamp x",
                    "!!binary aGk=",
                    "!foo x",
                ),
                *("!!set {a}", "!!set x", "!!map [a]", "!!omap [a: b]", "!!str {a: b}"),
            )
        ),
        (TOTALS + "factors: {[a]: numeric}", "a key must be a name"),
        (TOTALS + "name: {{ name }}", "a key must be a name"),
        (TOTALS + r'name: "\UFFFFFFFF"', "in single quotes"),
        ("policies: {path: ~nobody-at-all/p.csv, claim_amount: a}", "Write the path in full"),
        ("[" * 5000, "nested too deeply"),
        ("a: &a [*a]", "stands for over 100,000 values"),
        (
            "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12)),
            "stands for over",
        ),
        ("#" * 1_000_001, "run `quantariff init`"),
        (
            TOTALS + "factors:\n" + "".join(f"  f{n}: numeric\n" for n in range(201)),
            "The limit is 200",
        ),
        (TOTALS + "inflation: {rate: 5, to: 2025-01-01}", "inflation.rate is '5'"),
        (TOTALS + "inflation: {rate: 0.05, to: 2025-01-01}", "inflation needs a date"),
        (TOTALS + "resources: {memory_limit: lots}", "Write it as 4GB"),
        ("policies: {path: p, claim_amount: a, encoding: rot13}", "'rot13' is not an encoding"),
        (
            TOTALS + "factors: {age: numeric}\n"
            "models: {frequency: {name: catboost, monotone: {ages: increasing}}}",
            "not a numeric factor. Did you mean 'age'?",
        ),
    ],
    ids=lambda value: value.removeprefix(TOTALS)[:50],
)
def test_a_fault_is_named_in_one_line(tmp_path, text, message):
    with pytest.raises(InputError) as refusal:
        load(tmp_path, text)
    assert message in str(refusal.value)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("deductibles: [1,000, 5,000]", "1,000"),
        ("deductibles: [250, 1,500]", "1,500"),
        ("deductibles: [250, 250,500.50]", "250,500.50"),
        ("deductibles: [250, 1.500,50]", "1.500,50"),
        ("deductibles: [250, 2,50,500]", "2,50,500"),
        ("deductibles: [125,500,\n  250,500]", "125,500"),
        ("deductibles: [250,000]", "250,000"),
        ("deductibles: [1,500]", "1,500"),
        ("deductibles: [500,1,000,5,000]", "500,1,000,5,000"),
        ("alphas: [0,95, 0,99]", "0,95"),
        ("factors: {a: {kind: numeric, bands: [-1,5, 2]}}", "-1,5"),
        ("sensitivity: {claim_cap: [none, 250,500]}", "250,500"),
        ("limits: {basic: 1,000}", "1,000"),
        ("layers: [{name: a, attachment: 100,000, limit: 400,000}]", "100,000"),
        ("scenarios: [{name: a, tau: 0,95, gamma: 0}]", "0,95"),
        ("factors: {a: {kind: categorical, relativities: {1,500: 2}}}", "1,500"),
    ],
)
def test_a_comma_inside_a_number_is_refused(tmp_path, text, shown):
    with pytest.raises(InputError, match=f"line 2: {shown} would be read as .* with no comma"):
        load(tmp_path, TOTALS + text)


@pytest.mark.parametrize(
    "text",
    [
        "deductibles: [100,200,300]",
        "deductibles: [10,100,250,1000]",
        "deductibles: [ 250,500 ]",
        "alphas: [0.9,0.95, 0.99]",
        "factors: {a: {kind: numeric, bands: [0,18,25,35, 50]}}",
        "factors: {a: {kind: categorical, relativities: {1: 2,500: 3}}}",
        "claims: {path: c, amount: a, policy_id: i, peril: p}\nperils: [01,02,10]",
        "claims: {path: c, amount: a, policy_id: i, peril: p}\nperils: {1,2}",
    ],
)
def test_commas_between_values_need_no_space(tmp_path, text):
    text = "policies: {path: p.csv, id: i, claim_amount: paid}\n" + text
    assert load(tmp_path, text) == load(tmp_path, text.replace(",", ", "))


def test_quoted_commas_and_plain_tags_are_read(tmp_path):
    book = load(tmp_path, TOTALS + "name: !!str null\nlimits: {basic: !!float 1e5}")
    assert (book.name, book.limits.basic) == ("null", 100_000)
    book = load(tmp_path, "policies: {path: p, claim_amount: a, missing: ['1,000', '9','000']}")
    assert book.policies.missing == ["1,000", "9", "000"]


@pytest.mark.parametrize(
    ("text", "entry", "limit"),
    [
        ("scenarios: LIST", "{name: sN, tau: 0.9, gamma: 0}", 200),
        ("layers: LIST", "{name: sN, attachment: N, limit: 1}", 200),
        ("alphas: LIST", "0.N", 200),
        ("expectiles: {alphas: LIST}", "0.N", 200),
        ("thin_segments: {alphas: LIST}", "0.N", 200),
        ("sensitivity: {claim_cap: LIST}", "N", 100),
        ("sensitivity: {max_claim_count: LIST}", "N", 100),
        ("models: {severity: LIST}", "{name: forest, trees: N}", 100),
        ("perils: {a: {claim_amount: b, models: {tail: LIST}}}", "gpd", 100),
        ("models: {severity: [{name: parametric_qr, basis: LIST}]}", "normal", 10),
        ("factors: {a: {kind: numeric, bands: LIST}}", "N", 1000),
        ("factors: {a: numeric, b: numeric}\ninteractions: LIST", "[a, b]", 1000),
        ("limits: {increased: LIST}", "N", 1000),
        ("deductibles: LIST", "N", 1000),
    ],
)
def test_a_list_is_taken_up_to_its_limit(tmp_path, text, entry, limit):
    def with_entries(count):
        entries = ", ".join(entry.replace("N", str(number + 1)) for number in range(count))
        return load(tmp_path, TOTALS + text.replace("LIST", f"[{entries}]"))

    with_entries(limit)
    with pytest.raises(InputError, match=f"has {limit + 1:,} entries. The limit is {limit:,},"):
        with_entries(limit + 1)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("models: {severity: {name: forest, trees: N}}", 10_000),
        ("intervals: {model: {name: qrnn, steps: N}}", 100_000),
        ("perils: {a: {claim_amount: b, models: {tail: {name: eqrn, steps: N}}}}", 100_000),
        ("models: {frequency: [flat, {name: catboost, iterations: N}]}", 100_000),
    ],
)
def test_a_model_option_is_taken_up_to_its_limit(tmp_path, text, limit):
    load(tmp_path, TOTALS + text.replace("N", str(limit)))
    with pytest.raises(InputError, match=f"is {limit + 1:,}. The limit is {limit:,},"):
        load(tmp_path, TOTALS + text.replace("N", str(limit + 1)))


def test_every_whole_number_option_has_an_upper_bound():
    for slot, models in ESTIMATORS.items():
        for name in models:
            for option, kind in option_types(slot, name).items():
                if get_args(kind)[:1] == (int,) and option not in LARGEST_OPTIONS:
                    assert "maximum" in TypeAdapter(kind).json_schema(), (name, option)


def test_a_book_made_directly_has_the_rules_but_not_the_files_limits():
    totals = {"name": "a", "policies": {"path": "p.csv", "claim_amount": "paid"}}
    large = {"alphas": [0.5] * 201, "models": {"severity": {"name": "forest", "trees": 10**6}}}
    book = Book(**totals, **large)
    assert Book.model_validate_json(book.model_dump_json()) == book
    for fault, message in (
        ({"interactions": [["a", "b"]]}, "not a factor"),
        ({"amounts": "ground_up"}, "needs terms"),
        ({"valuation_date": "2024-01-01"}, "no dates"),
    ):
        with pytest.raises(ValueError, match=message):
            Book(**totals, **fault)
