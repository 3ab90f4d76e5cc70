"""What the terms and perils do to each recorded loss, and the cells and keys that are refused."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from quantariff.book import load_book
from quantariff.errors import InputError
from quantariff.features.cleaning import clean_losses
from quantariff.features.engine import Engine
from quantariff.staging.sources import claim_source, policy_source
from support import QUICK_MODELS, assert_refused, build_marts, quantariff_here, write_book
from support.covered_books import write_perils_book

POLICIES = pd.DataFrame(
    {"id": [1, 2, 3], "excess": [100, None, 250], "top": [1000, None, 500], "has": ["Y", "0", None]}
)
CLAIMS = pd.DataFrame(
    {
        "id": [1, 1, 1, 1, 2, 2, 3],
        "paid": [80, 1000, 1100, 5000, 700, 700, 600],
        "cause": ["fire", "fire", "FIRE", "fire", "theft", "fire", "fire"],
    }
)
BOOK = {
    "policies": {"path": "policies.csv", "id": "id", "deductible": "excess", "limit": "top"},
    "claims": {"path": "claims.csv", "policy_id": "id", "amount": "paid", "peril": "cause"},
    "perils": {"fire": None, "theft": {"covered": "has", "deductible": 50}},
}


def cleaned(folder, policies=POLICIES, claims=CLAIMS, **settings):
    book = load_book(write_book(folder, BOOK | settings, policies=policies, claims=claims))
    engine = Engine(duckdb.connect())
    risks, rows = (engine.table(source(book).read()) for source in (policy_source, claim_source))
    losses = clean_losses(risks.rename(policy_date="date"), rows.rename(claim_date="date"), book)
    return engine.fetch(losses.order_by("policy_id", "recorded_amount", "peril")).to_pandas()


def test_a_payment_stops_at_its_limit_and_an_uncovered_one_is_set_aside(tmp_path):
    losses = cleaned(tmp_path)
    assert losses.amount.tolist() == [80, 1000, 1000, 1000, 700, 0, 500]
    assert losses.is_censored.tolist() == [False, True, True, True, False, False, True]
    assert losses.status[5] == "not_covered"
    assert losses.deductible.tolist() == [100] * 4 + [0, 50, 250]
    assert losses.policy_limit[4] == np.inf


def test_a_ground_up_loss_bears_its_deductible_and_is_known_past_its_limit(tmp_path):
    losses = cleaned(tmp_path, amounts="ground_up")
    assert losses.status[0] == "under_deductible"
    assert losses.amount.tolist() == [0, 900, 1000, 1000, 700, 0, 350]
    assert losses.over_deductible[:4].tolist() == [0, 900, 1000, 4900]
    assert losses.is_censored[:4].tolist() == [False, False, True, False]


def test_a_peril_is_known_however_its_accents_are_stored(tmp_path):
    claims = CLAIMS.assign(cause="de\u0301ga\u0302t")
    assert set(cleaned(tmp_path, claims=claims, perils=["D\u00e9g\u00e2t"]).peril) == {
        "D\u00e9g\u00e2t"
    }


def test_a_claim_cap_is_one_more_limit(tmp_path):
    capped = cleaned(tmp_path, cleaning={"claim_cap": 600})
    limited = cleaned(tmp_path, POLICIES.assign(top=[600, 600, 500]))
    columns = ["amount", "over_deductible", "policy_limit", "is_censored"]
    pd.testing.assert_frame_equal(capped[columns], limited[columns])


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        (
            {"policies": POLICIES.assign(excess=[1, -5, 2])},
            "row 3, column 'excess': -5 is negative",
        ),
        ({"policies": POLICIES.assign(top=[1, 5, 0])}, "row 4, column 'top': 0 is not above 0"),
        ({"policies": POLICIES.assign(has=["y", "n", "maybe"])}, "row 4, column 'has': 'maybe'"),
        ({"claims": CLAIMS.replace("theft", "thetf")}, "row 6, column 'cause'.* mean 'theft'"),
        ({"claims": CLAIMS.replace("theft", None)}, "row 6, column 'cause': the peril is empty"),
    ],
)
def test_a_faulty_cell_is_refused_with_its_row(tmp_path, files, fault):
    with pytest.raises(InputError, match=fault):
        cleaned(tmp_path, **files)


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"perils": {"fire": {"deductible": -1}}}, "perils.fire.deductible: -1 is negative"),
        ({"perils": {"fire": {"limit": 0}}}, "For no limit, write none"),
        ({"perils": {"fire": {"factors": ["age"]}}}, "'age', which is not a factor"),
        ({"perils": {"fire": {"claim_count": "n"}}}, "claim_count needs its total"),
        ({"perils": {"fire": {"models": {"frequency": "gan"}}}}, "Did you mean 'gam'"),
        ({"perils": ["fire", "Fire"]}, "ignoring case, the peril 'fire'"),
        ({"perils": {"fire": {"models": {"frequency": "logit"}}}}, "logit cannot allow for a ded"),
        ({"claims": BOOK["claims"] | {"peril": None}}, "Set claims.peril"),
        ({"claims": BOOK["claims"] | {"limit": 5}}, "from claims to policies"),
        ({"claims": None}, "perils.fire has no claims"),
        ({"models": {"direct": "auto"}}, "models.direct cannot"),
        ({"curve": {"annual": "fitted"}}, "annual: fitted cannot"),
        ({"sensitivity": {"claim_cap": 5}}, "sensitivity cannot"),
        ({"intervals": {"model": "forest"}}, "intervals.model cannot"),
        (
            {
                "inflation": {"rate": 0.1, "to": "2026-01-01"},
                "claims": {"path": "c", "amount": "paid", "date": "on", "deductible": 50},
                "policies": None,
                "perils": None,
            },
            "a claims-only book cannot",
        ),
        (
            {"amounts": "ground_up", "perils": None, "policies": {"path": "p", "id": "id"}},
            "needs terms",
        ),
    ],
)
def test_a_book_file_that_cannot_be_honoured_is_refused(tmp_path, settings, fault):
    with pytest.raises(InputError, match=fault):
        load_book(write_book(tmp_path, BOOK | settings))


@pytest.mark.build
def test_an_unknown_peril_exits_2(tmp_path):
    book = write_book(tmp_path, BOOK, policies=POLICIES, claims=CLAIMS.replace("theft", "flood"))
    assert_refused(quantariff_here("build", book, cwd=tmp_path), "row 6", "list it under perils")


@pytest.mark.build
def test_each_rule_of_the_cover_is_counted(tmp_path):
    book = write_perils_book(tmp_path, rows=3000, amounts="ground_up", models=QUICK_MODELS)
    claims, policies = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("claims", "policies"))
    bare = policies.policy[policies.has_glass == "no"][:2]
    added = pd.DataFrame({"policy": bare, "cause": "glass", "paid": 400})
    pd.concat([claims, added]).to_csv(tmp_path / "claims.csv", index=False)
    warehouse = build_marts(book, tmp_path, "data_quality")
    found = warehouse.frame("from marts.data_quality").set_index("check_name")
    small = claims.paid[(claims.cause == "Glass") & (claims.paid <= 100)]
    assert found.loc["losses_not_covered"].tolist()[:2] == [2, 800]
    assert found.loc["losses_under_deductible"].tolist()[:2] == pytest.approx(
        [small.size, small.sum()]
    )
    assert found.amount["losses_outside_terms"] == pytest.approx(
        100 * ((claims.cause == "Glass").sum() - small.size)
    )
    parts = found.amount.filter(like="losses_").drop("losses_read")
    assert parts.sum() == pytest.approx(found.amount["losses_read"])
