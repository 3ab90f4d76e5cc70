import sys

import pytest

from quantariff.book import load_book
from quantariff.book.factors import factor_columns
from quantariff.errors import InputError

TOTALS = "policies: {path: p.csv, claim_amount: paid}\n"


def load(folder, text):
    path = folder / "motor.yml"
    path.write_text(text)
    return load_book(path)


def test_defaults(tmp_path):
    book = load(tmp_path, TOTALS + "cleaning:\nmodels: {tail: auto}")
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
        ("", "is not a book file"),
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
