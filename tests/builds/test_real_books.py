"""The public books, from a draft to a warehouse."""

import numpy as np
import pandas as pd
import pytest

from support import assert_refused, build, quantariff_here, shared_file, write_book
from support.browser import open_report

pytestmark = [pytest.mark.build, pytest.mark.public]


def drafted(folder, name):
    result = quantariff_here("init", shared_file(f"{name}.parquet"), cwd=folder)
    assert result.returncode == 0, result.stderr
    return folder / "book.yml"


def test_datacar_from_policy_totals_balances(tmp_path):
    warehouse = build(drafted(tmp_path, "datacar"), tmp_path)
    assert "clm" not in warehouse.frame("from marts.policies limit 0")
    [(claims, amount)] = warehouse.rows(
        """
        select sum(exposure * frequency) / sum(claim_count),
            sum(exposure * pure_premium) / sum(claim_amount)
        from marts.policies join marts.policy_expected_loss using (policy_id) where not is_holdout
        """
    )
    assert claims == pytest.approx(1, rel=1e-6)
    assert amount == pytest.approx(1, rel=1e-6)
    training = warehouse.frame("from marts.policies where not is_holdout").policy_id.astype(int)
    cars = pd.read_parquet(shared_file("datacar.parquet")).iloc[training - 1]
    fitted_on = "select distinct training_rows from marts.model_leaderboard where slot = 'severity'"
    assert warehouse.value(f"{fitted_on} and basis = 'per_claim'") == (cars.numclaims == 1).sum()


@pytest.mark.parametrize(("name", "claims"), [("autoclaims", 6_773), ("ausautobi", 22_036)])
def test_a_claims_only_book_has_calibrated_severity_and_no_premiums(tmp_path, name, claims):
    warehouse = build(drafted(tmp_path, name), tmp_path)
    assert warehouse.rows("select basis, count(*) from marts.severity_at(0.9) group by 1") == [
        ("per_claim", claims)
    ]
    assert (
        warehouse.rows("from marts.policy_premiums") == warehouse.rows("from marts.scenarios") == []
    )
    for level in (0.5, 0.9, 0.99):
        covered = warehouse.frame(
            f"""
            select claim_amount <= quantile as it
            from marts.severity_at({level}) join marts.policies using (policy_id) where is_holdout
            """
        ).it
        assert abs(covered.mean() - level) < 3 * np.sqrt(level * (1 - level) / len(covered))
    assert_refused(
        quantariff_here("score", "x.csv", "--to", "y.csv", "--warehouse", tmp_path), "claims alone"
    )
    if name == "autoclaims":
        with open_report(tmp_path / "report.html") as page:
            assert "severity only" in page.inner_text("header")


def test_eleven_years_of_danish_fires_give_one_years_rate_on_line(tmp_path):
    fires = pd.read_parquet(shared_file("danishuni.parquet"))
    settings = {"claims": {"path": "fires.csv", "amount": "Loss", "date": "Date"}}
    settings["layers"] = [{"name": "xl", "attachment": 20, "limit": 50}]
    warehouse = build(write_book(tmp_path, settings, fires=fires), tmp_path)
    [layer] = warehouse.frame("from marts.layer_costs").itertuples()
    assert layer.rate_on_line == pytest.approx((fires.Loss - 20).clip(0, 50).sum() / 550, rel=0.3)
    assert warehouse.value("select expected_claims from marts.portfolio_basis") == pytest.approx(
        len(fires) / 11, rel=0.01
    )
