"""The demo's perils and terms, against its truth and against each other."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from quantariff.builds.demo import generate
from quantariff.warehouse.history import diff
from support import assert_scores_its_own_policies


def test_the_demos_truth_is_what_its_claims_come_to():
    policies, claims, truth = (table.to_pandas() for table in generate(400_000).values())
    years = policies.years_on_cover
    for peril, paid in claims.groupby("peril").incurred:
        assert paid.sum() == pytest.approx(years @ truth[f"{peril}_pure_premium"], rel=0.03)
    assert len(claims) == pytest.approx(years @ truth.frequency, rel=0.01)
    rows = claims.merge(truth)
    assert (rows.incurred > rows.median_severity).mean() == pytest.approx(0.5, abs=0.01)


def test_each_perils_premiums_follow_the_truth(demo):
    truth = pd.read_csv(demo.folder / "demo" / "truth.csv", index_col="policy_number")
    found = demo.frame("from marts.policy_peril_expected_loss").set_index("policy_id")
    assert set(found.peril) == {"accident", "windscreen"}
    for peril, own in found.groupby("peril").pure_premium:
        right = truth[f"{peril}_pure_premium"]
        assert set(own.index) == set(right.index[right > 0])
        assert own.sum() == pytest.approx(right.sum(), rel=0.05)
        assert np.corrcoef(own, right[own.index])[0, 1] > 0.8
    assert_scores_its_own_policies(demo)


def test_a_mart_of_the_whole_book_keeps_its_grain_and_a_perils_has_the_rest(demo):
    published = "select slot, model from marts.model_leaderboard where is_published order by slot"
    assert demo.rows(published) == [
        (slot, "by_peril") for slot in ("frequency", "mean_severity", "pairing")
    ]
    for mart in (
        "leaderboard",
        "back_tests",
        "rating_table",
        "smooth_effects",
        "parameters",
        "factor_importance",
        "thin_segments",
    ):
        perils = demo.rows(f"select distinct peril from marts.peril_{mart} order by peril")
        assert perils == [("accident",), ("windscreen",)], mart
    sums = "select level, sum(expected_loss) from marts.{} group by level order by level"
    whole = "segment_premiums where scenario = 'standard' and segment = 'region'"
    parts = dict(demo.rows(sums.format("segment_peril_losses where segment = 'region'")))
    assert parts == pytest.approx(dict(demo.rows(sums.format(whole))))


def test_a_robust_quantile_is_of_a_payment_and_near_the_books(demo):
    reserves = demo.frame(
        "from marts.policy_reserve_quantiles join marts.policies using (policy_id) where is_thin"
    )
    assert len(reserves) > 1000
    assert (reserves.chosen_tvar <= reserves.claim_limit * (1 + 1e-9)).all()
    assert 0.8 < (reserves.robust_quantile / reserves.book_quantile).median() < 1.25


def test_diff_names_the_peril_that_moved(demo, tmp_path):
    (tmp_path / demo.path.name).write_bytes(demo.path.read_bytes())
    with duckdb.connect(tmp_path / demo.path.name) as connection:
        connection.execute(
            "update marts.segment_peril_losses set expected_loss = 2 * expected_loss "
            "where peril = 'windscreen' and level = 'Wales'"
        )
    [(*labels, old, new)] = diff(tmp_path, str(demo.folder)).moves
    assert (labels, new / old) == (
        ["region", "Wales", "pure premium: windscreen"],
        pytest.approx(2),
    )
