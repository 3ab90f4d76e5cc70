"""Every frequency, mean and direct model from one book file, on a book with awkward factors."""

import re

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from quantariff.registry import ESTIMATORS
from support import ROOT, assert_scores_its_own_policies, build, write_book

pytestmark = pytest.mark.build

[MULTIPLIED_OUT] = (
    sql
    for sql in re.findall(r"```sql\n(.*?)```", (ROOT / "docs" / "models.md").read_text(), re.S)
    if "product(" in sql
)
ROWS = 12_000


@pytest.fixture(scope="module")
def policies():
    random = np.random.default_rng(0)
    region = random.choice(["North", "South", "Wales", "no claims"], ROWS, p=[0.4, 0.4, 0.19, 0.01])
    age, years = random.integers(18, 80, ROWS), random.uniform(0.2, 1.5, ROWS).round(3)
    rate = 0.25 * np.exp(0.5 * (region == "North") - 0.02 * (age - 45)) * (region != "no claims")
    count = random.poisson(rate * years)
    rows = pd.DataFrame({"id": np.arange(ROWS), "region": region, "years": years, "count": count})
    rows["paid"] = random.gamma(2 * count + 1e-9, 500 * (1 + (region == "Wales"))).round(2)
    rows["part"] = np.arange(ROWS) % 4
    rows["driver_age"] = np.where(random.random(ROWS) < 0.05, np.nan, age)
    rows["postcode"] = np.char.mod("P%04d", random.permutation(ROWS) % 5000)
    rows.loc[[0, 4], "region"] = "holdout only"
    return rows


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory, policies):
    folder = tmp_path_factory.mktemp("line-up")
    columns = {"id": "id", "exposure": "years", "claim_count": "count", "claim_amount": "paid"}
    settings = {
        "policies": {"path": "policies.csv"} | columns,
        "factors": {"region": "categorical", "driver_age": "numeric", "postcode": "categorical"},
        "segments": ["region"],
        "holdout": {"column": "part", "value": 0},
        "models": {
            "frequency": list(ESTIMATORS["frequency"]),
            "mean_severity": ["auto", "curve", *ESTIMATORS["mean_severity"]],
            "direct": list(ESTIMATORS["direct"]),
            "severity": "lognormal",
            "tail": "gpd",
        },
        "sensitivity": {"max_claim_count": [1, 1], "claim_cap": [2000, "none", 2000]},
    }
    # Cold, since no other book has so many libraries to load.
    return build(write_book(folder, settings, policies=policies), folder, cold=True)


@pytest.fixture(scope="module")
def holdout(warehouse):
    return warehouse.frame(
        "select *, exposure * frequency as claims, exposure * pure_premium as loss "
        "from marts.policies join marts.policy_expected_loss using (policy_id) where is_holdout"
    )


def test_awkward_levels_and_missing_numbers_get_sensible_prices(warehouse):
    prices = warehouse.frame(
        "from marts.policies join marts.policy_expected_loss using (policy_id)"
    )
    assert prices.postcode.nunique() == 5000
    assert prices.has_unseen_level[prices.region == "holdout only"].all()
    assert (prices.pure_premium / prices.pure_premium.mean()).between(0.2, 5).all()
    assert_scores_its_own_policies(warehouse)


def test_every_pairing_is_scored_beside_the_direct_models(warehouse):
    board = warehouse.frame("from marts.model_leaderboard where metric = 'tweedie_deviance'")
    assert board.slot.value_counts().to_dict() == {"pairing": 9 * 11, "direct": 3}
    assert board.actual_over_expected.between(0.8, 1.25).all()
    assert board.query("is_published").slot.tolist() == ["pairing"]
    counts = warehouse.frame("from marts.model_leaderboard where slot = 'frequency'")
    assert counts.is_published[counts.cv_score.idxmin()]


def test_the_leaderboard_can_be_recomputed(warehouse, holdout):
    published = "from marts.model_leaderboard where is_published and slot ="
    counts, totals = (
        warehouse.frame(f"{published} '{slot}'").iloc[0] for slot in ("frequency", "pairing")
    )
    actual, expected = holdout.claim_count, holdout.claims
    assert counts.holdout_score == pytest.approx(metrics.mean_poisson_deviance(actual, expected))
    assert counts.mse == pytest.approx(metrics.mean_squared_error(actual, expected))
    assert counts.mae == pytest.approx(metrics.mean_absolute_error(actual, expected))
    assert counts.correlation == pytest.approx(actual.corr(expected))
    assert counts.lift == pytest.approx(
        actual[expected.nlargest(300).index].mean() / actual.mean(), rel=0.01
    )
    # The Gini index is twice the area under the ROC curve of claims against exposure, less 1.
    weights = np.r_[actual, holdout.exposure]
    labels, rates = np.repeat([1, 0], len(holdout)), np.tile(holdout.frequency, 2)
    assert counts.gini == pytest.approx(
        2 * metrics.roc_auc_score(labels, rates, sample_weight=weights) - 1
    )
    deviance = metrics.mean_tweedie_deviance(
        holdout.claim_amount / holdout.exposure,
        holdout.pure_premium,
        sample_weight=holdout.exposure,
        power=1.5,
    )
    assert totals.holdout_score == pytest.approx(deviance * holdout.exposure.mean())


def test_deciles_and_one_ways_add_up_to_the_holdout(warehouse, holdout):
    tenths = warehouse.frame(
        "from marts.decile_lift where is_published and slot = 'pairing' and ranking = 'rate'"
    )
    assert tenths.volume.tolist() == pytest.approx([holdout.exposure.sum() / 10] * 10)
    assert tenths.expected.is_monotonic_increasing
    assert tenths.capture.tolist() == pytest.approx(
        (tenths.actual[::-1].cumsum()[::-1] / holdout.claim_amount.sum()).tolist()
    )
    double = warehouse.frame("from marts.double_lift where model = 'tweedie_glm'")
    assert (double.expected / double.published_expected).is_monotonic_increasing
    assert double.published_expected.sum() == pytest.approx(holdout.loss.sum())

    missing = holdout[holdout.driver_age.isna()]
    assert warehouse.rows(
        "select claim_count, frequency, actual_over_expected from marts.one_ways "
        "where factor = 'driver_age' and level = '(missing)' and sample = 'holdout'"
    )[0] == pytest.approx(
        (
            missing.claim_count.sum(),
            missing.claim_count.sum() / missing.exposure.sum(),
            missing.claim_amount.sum() / missing.loss.sum(),
        )
    )


def test_the_rating_table_multiplies_out_to_the_glms_own_predictions(warehouse, holdout):
    multiplied = holdout.drop(columns="frequency").merge(warehouse.frame(MULTIPLIED_OUT))
    [(deviance, ratio)] = warehouse.rows(
        "select holdout_score, actual_over_expected from marts.model_leaderboard "
        "where model = 'poisson_glm'"
    )
    expected = multiplied.exposure * multiplied.frequency
    assert len(multiplied) == len(holdout)
    assert metrics.mean_poisson_deviance(multiplied.claim_count, expected) == pytest.approx(
        deviance, rel=1e-10
    )
    assert multiplied.claim_count.sum() / expected.sum() == pytest.approx(ratio, rel=1e-10)


def test_relativities_and_smooth_effects_cover_the_truth(warehouse):
    levels = warehouse.frame(
        "from marts.rating_table where slot = 'frequency' and factor = 'region'"
    )
    for model in ("poisson_glm", "negative_binomial_glm", "spline_glm", "gam"):
        table = levels[levels.model == model].set_index("level")
        [base] = table.index[table.is_base]
        other, true = ("South", np.exp(-0.5)) if base == "North" else ("North", np.exp(0.5))
        assert table.relativity[base] == 1
        assert table.lower_bound[other] < true < table.upper_bound[other] < 1.3 * true
    ages = warehouse.frame("from marts.smooth_effects where slot = 'frequency' and model = 'gam'")
    true = np.exp(-0.02 * (ages.value - ages.base_value))
    assert len(ages) == 62
    assert true.between(ages.lower_bound, ages.upper_bound).mean() > 0.9
    ranked = (
        "select factor from marts.factor_importance where basis = '{}' order by share desc limit 1"
    )
    assert warehouse.value(ranked.format("annual")) == "driver_age"
    assert warehouse.value(ranked.format("per_claim")) == "region"


def test_sensitivity_refits_under_each_cap(warehouse):
    scores = "select holdout_score from marts.{} and model = 'xgboost' and slot = 'mean_severity'"
    own = warehouse.value(scores.format("model_leaderboard where basis = 'per_claim'"))
    assert warehouse.value(scores.format("cap_sensitivity where cap is null")) == pytest.approx(own)
    assert warehouse.value(scores.format("cap_sensitivity where cap = 2000")) < 0.95 * own
    capped = warehouse.frame("from marts.cap_sensitivity where setting = 'max_claim_count'")
    assert len(capped) == 9
    assert capped.query("model != 'logit'").actual_over_expected.between(0.9, 1.1).all()
