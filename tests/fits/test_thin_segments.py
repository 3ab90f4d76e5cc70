import numpy as np
import pandas as pd
import pytest

from quantariff.estimators import LinearQuantiles, WassersteinQuantileRegressor
from support import build_marts, write_book

pytestmark = pytest.mark.build

CLAIMS = {"tiny": 30, "thin": 200, "large": 900}


@pytest.fixture(scope="module")
def policies():
    random = np.random.default_rng(0)
    zone = np.repeat(list(CLAIMS), [5 * count for count in CLAIMS.values()])
    age, claimed = random.choice([20, 40, 60], zone.size), np.arange(zone.size) % 5 == 0
    amount = random.lognormal(7 + age / 100, np.where(zone == "thin", 1.5, 0.7)).round(2)
    start = np.datetime64("2021-01-01") + random.integers(0, 1095, zone.size)
    return pd.DataFrame({"zone": zone, "age": age, "start": start, "paid": claimed * amount})


def build_book(folder, policies, **settings):
    settings |= {
        "policies": {"path": "policies.csv", "claim_amount": "paid", "date": "start"},
        "factors": {"zone": "categorical", "age": "numeric"},
        "segments": ["zone"],
        "holdout": "none",
    }
    marts = ["policy_reserve_quantiles", "policy_tail_risk", "thin_segments", "policy_premiums"]
    book = write_book(folder, settings, policies=policies)
    return build_marts(book, folder, "limited_mean_at", *marts)


def reserves(warehouse, zone):
    return warehouse.frame(
        f"""
        from marts.policy_reserve_quantiles join marts.policies using (policy_id)
        join (from marts.policy_tail_risk where basis = 'per_claim') using (policy_id, alpha)
        where zone = '{zone}' and alpha = 0.99
        """
    )


def test_a_thin_segment_is_refitted_and_the_others_keep_the_book_model(tmp_path, policies):
    warehouse = build_book(
        tmp_path, policies, models={"severity": "empirical"}, thin_segments={"max_claims": 500}
    )
    claims = policies.query("zone == 'thin' and paid > 0")
    direct = WassersteinQuantileRegressor(0.99).fit(claims[["age"]], np.log(claims.paid))
    assert warehouse.rows(
        "select level, claim_count, is_too_small, radius, intercept_correction, policy_count "
        "from marts.thin_segments where alpha = 0.99"
    ) == [
        ("thin", 200, False, direct.radius_, pytest.approx(direct.intercept_correction_), 1000),
        ("tiny", 30, True, None, None, 150),
    ]

    thin = reserves(warehouse, "thin")
    assert np.allclose(thin.book_quantile, thin["var"])
    assert np.allclose(thin.robust_quantile, np.exp(direct.predict(thin[["age"]])), rtol=1e-5)
    assert (thin.robust_quantile > thin.book_quantile).all()
    assert (thin.chosen_quantile == thin.robust_quantile).all()
    first = thin.iloc[0]
    mean_beyond = warehouse.value(
        f"""
        select {first.chosen_quantile}
            + (whole.limited_mean - cut.limited_mean) / cut.exceedance_prob
        from marts.limited_mean_at({first.chosen_quantile}) as cut
        join marts.limited_mean_at('inf') as whole using (policy_id, basis)
        where policy_id = '{first.policy_id}' and basis = 'per_claim'
        """
    )
    model_mean = first.tvar - first.large_loss_loading
    assert first.robust_large_loss_loading == pytest.approx(mean_beyond - model_mean)

    for zone in ("tiny", "large"):
        kept = reserves(warehouse, zone)
        assert kept.robust_quantile.isna().all()
        assert np.allclose(kept.chosen_quantile, kept["var"])
        assert np.allclose(kept.robust_large_loss_loading, kept.large_loss_loading)
        assert set(kept.is_too_small) == {zone == "tiny"}


def test_a_credibility_blend_and_two_stage_levels_above_the_usual_tail(tmp_path, policies):
    warehouse = build_book(
        tmp_path,
        policies,
        models={"severity": "linear_qr"},
        thin_segments={"combine": "credibility", "credibility_claims": 600, "radius": "yearly"},
        scenarios=[
            {"name": name, "tau": tau, "gamma": 0.1} for name, tau in (("a", 0.9), ("b", 0.99))
        ],
    )
    thin = reserves(warehouse, "thin")
    assert np.allclose(
        thin.chosen_quantile, 0.25 * thin.robust_quantile + 0.75 * thin.book_quantile
    )

    classes = warehouse.frame(
        "select distinct zone, age, tau_i, severity_quantile "
        "from marts.policies join marts.policy_premiums using (policy_id)"
    )
    assert len(classes) == 18
    assert classes.tau_i.max() > 0.94
    claims = policies.query("paid > 0")
    for _, row in classes.iterrows():
        exact = LinearQuantiles([row.tau_i]).fit(claims[["zone", "age"]], claims.paid)
        [[quantile]] = exact.predict(pd.DataFrame({"zone": [row.zone], "age": [row.age]}))
        assert row.severity_quantile == pytest.approx(quantile, rel=1e-7)


def test_the_demos_couriers_are_its_thinnest_segment(plain_demo):
    thinnest = "select arg_min(level, claim_count) from marts.thin_segments"
    assert plain_demo.value(thinnest) == "Courier"
    assert plain_demo.rows(
        """
        select distinct level, is_thin, chosen_quantile = greatest(book_quantile, robust_quantile)
        from marts.policy_reserve_quantiles join marts.policies using (policy_id)
        where vehicle_use = 'Courier'
        """
    ) == [("Courier", True, True)]
