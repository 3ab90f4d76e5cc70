"""A factor that gives away the outcome, or is the exposure, is caught. A strong true one is not."""

import numpy as np
import pyarrow as pa
import pytest
import statsmodels.api as sm

from quantariff.book import Book
from quantariff.errors import InputError
from quantariff.features.exposure_evidence import growth
from quantariff.features.suspects import EXPOSURE, LEAK, checked_factors

RANDOM, ROWS = np.random.default_rng(4), 4000
YEARS = RANDOM.uniform(0.05, 1.4, ROWS).clip(max=1)
COUNT = RANDOM.poisson(0.4 * YEARS)
AMOUNT = RANDOM.gamma(2 * COUNT + 1e-12, 700) * (COUNT > 0)
NOISE, IS_B = RANDOM.lognormal(0, 0.1, ROWS), RANDOM.random(ROWS) < 0.3


def doubts(name, values, exposure=YEARS, count=COUNT, amount=AMOUNT, trusted=False):
    kind = "numeric" if np.asarray(values).dtype.kind in "fi" else "categorical"
    files = {"policies": {"path": "p", "claim_amount": "a"}}
    if np.min(count) > 0:
        files = {"claims": {"path": "c", "amount": "a"}}
    book = Book(name="b", factors={name: {"kind": kind, "trusted": trusted}}, **files)
    columns = {"exposure": exposure, "paid_claim_count": count, "claim_amount": amount}
    rows = pa.table(columns | {"factor_1": values * 1.0 if kind == "numeric" else values})
    return checked_factors(rows, book)["check_name"].to_pylist()


ONES, PAID = np.ones(ROWS), RANDOM.lognormal(7, 1, ROWS)
PLAIN = {
    "a status": ("x", np.where(COUNT > 0, "open", "clean")),
    "a status, with claims not counted": (
        "x",
        np.where(COUNT > 0, "open", "clean"),
        YEARS,
        (COUNT > 0) * 1,
    ),
    "an expense": ("x", AMOUNT * NOISE / 10),
    "a date that only claims have": ("x", np.where(COUNT > 0, NOISE, np.nan)),
    "one peril's count": ("x", RANDOM.binomial(COUNT, 0.2)),
    "a restated claim": ("x", PAID * 1.07, ONES, ONES, PAID),
    "the exposure, by name": ("Exposure", YEARS, ONES),
    "the days on cover": ("x", (YEARS * 365).round(), ONES),
    "the exposure, where another column stands for it": ("x", YEARS, RANDOM.integers(1, 15, ROWS)),
}


@pytest.mark.parametrize("case", PLAIN)
def test_a_plain_case_stops_the_build_unless_the_factor_is_trusted(case):
    phrase = "policies.exposure" if "exposure" in case or "days" in case else "A quote cannot know"
    with pytest.raises(InputError, match=rf"The factor '.*{phrase}.*trusted: true"):
        doubts(*PLAIN[case])
    assert doubts(*PLAIN[case], trusted=True) == []


def test_an_unclear_case_is_a_caution():
    with_nils = np.where((COUNT > 0) | (RANDOM.random(ROWS) < 0.08), "told", "quiet")
    assert doubts("x", with_nils) == [LEAK]
    assert doubts("x", np.digitize(PAID, [400, 900, 2000, 5000]).astype(str), ONES, ONES, PAID) == [
        LEAK
    ]
    assert doubts("x", np.where(PAID > 9000, "large", "small"), ONES, ONES, PAID) == [LEAK]
    assert doubts("x", (YEARS * 12).round(1)) == [EXPOSURE]


@pytest.mark.parametrize("rates", [(0.02, 0.2), (0.1, 3), (1, 6), (0.2, 30), (0, 0.4)])
def test_a_true_factor_passes_however_strong(rates):
    count = RANDOM.poisson(np.where(IS_B, rates[1], rates[0]) * YEARS)
    amount = RANDOM.gamma(2 * count + 1e-12, 700) * (count > 0)
    assert doubts("x", np.where(IS_B, "b", "a"), YEARS, count, amount) == []


def test_a_sum_insured_a_bonus_and_a_score_pass():
    assert doubts("SumInsured", PAID, ONES, ONES, PAID) == []
    bonus = RANDOM.uniform(-0.5, 1, ROWS).clip(min=0.5)
    assert doubts("x", bonus, ONES, RANDOM.poisson(0.6 * bonus), RANDOM.permutation(PAID)) == []
    assert doubts("x", RANDOM.random(ROWS), ONES) == []


def test_the_growth_with_a_column_is_statsmodels_poisson_slope():
    model = sm.GLM(COUNT, sm.add_constant(np.log(YEARS)), sm.families.Poisson()).fit()
    found = growth(YEARS, COUNT * 1.0)
    assert found.power == pytest.approx(model.params[1], rel=1e-6)
    assert found.error == pytest.approx(model.bse[1], rel=0.06)
