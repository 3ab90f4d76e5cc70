"""The public books, against published figures and the data's own."""

import numpy as np
import pandas as pd
import pytest

from support import build, shared_file


def test_fremtpl2_prices_every_policy_with_the_datas_ilfs(tmp_path):
    warehouse = build(shared_file("fremtpl2.yml"), tmp_path)
    priced = "select count(distinct policy_id) from marts.policy_premiums where premium > 0"
    assert warehouse.value(priced) == 677_991
    ilfs = dict(
        warehouse.rows("select policy_limit, ilf from marts.ilf_curves where level = 'all'")
    )
    assert [ilfs[20_000], ilfs[50_000], ilfs[100_000]] == pytest.approx(
        [1.080, 1.183, 1.257], rel=0.04
    )
    # Claims come to about 7% a year, so at 0.90 most policies have no tau_i.
    assert warehouse.value("select avg(is_fallback::int) from marts.premiums_at(0.9, 0.5)") > 0.5


def test_fremtpl2_cleaned_as_in_nguyen_2026(tmp_path):
    warehouse = build(shared_file("fremtpl2_capped.yml"), tmp_path)
    [cleaned] = warehouse.rows(
        """
        select count(*), round(avg(exposure), 4), round(avg(claim_count), 4),
            round(avg(claim_amount), 2), max(claim_amount)
        from marts.policies where is_modelled
        """
    )
    assert cleaned == (556_439, 0.6318, 0.0454, 82.09, 115_600)
    assert warehouse.value("select count(pure_premium) from marts.policy_expected_loss") == 677_991
    [(curve_mean, model_mean)] = warehouse.rows(
        "select curve_mean, model_mean from marts.severity_diagnostics where basis = 'per_claim'"
    )
    assert curve_mean == pytest.approx(model_mean, rel=0.05)


def test_datacar_from_policy_totals_balances(tmp_path):
    warehouse = build(shared_file("datacar.yml"), tmp_path)
    [(claims, amount)] = warehouse.rows(
        """
        select sum(exposure * frequency) / sum(claim_count),
            sum(exposure * pure_premium) / sum(claim_amount)
        from marts.policies join marts.policy_expected_loss using (policy_id) where not is_holdout
        """
    )
    assert claims == pytest.approx(1, rel=1e-6)
    assert amount == pytest.approx(1, rel=0.01)
    cars = pd.read_parquet(shared_file("datacar.parquet")).query("fold != 0")
    fitted_on = "select distinct training_rows from marts.model_leaderboard where slot = 'severity'"
    assert warehouse.value(f"{fitted_on} and basis = 'per_claim'") == (cars.numclaims == 1).sum()


@pytest.mark.parametrize(("name", "claims"), [("autoclaims", 6_773), ("ausautobi", 22_036)])
def test_a_claims_only_book_has_calibrated_severity_and_no_premiums(tmp_path, name, claims):
    warehouse = build(shared_file(f"{name}.yml"), tmp_path)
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
