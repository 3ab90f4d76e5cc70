"""freMTPL2 against its own ILFs, and against the figures of Nguyen (2026)."""

import pandas as pd
import pytest
from sklearn.metrics import mean_poisson_deviance

from support import build, build_marts, shared_file
from support.simulation import heavy_tailed_quantile

pytestmark = [pytest.mark.build, pytest.mark.public]


def test_fremtpl2_prices_every_policy_with_the_datas_ilfs(tmp_path):
    warehouse = build(shared_file("fremtpl2.yml"), tmp_path)
    priced = "select count(distinct policy_id) from marts.policy_premiums where premium > 0"
    assert warehouse.value(priced) == 677_991
    ilfs = dict(
        warehouse.rows("select policy_limit, ilf from marts.ilf_curves where level = 'all'")
    )
    amounts = pd.read_parquet(shared_file("fremtpl2_claims.parquet")).ClaimAmount
    # The README's two claims.
    for limit, found in ilfs.items():
        observed = amounts.clip(upper=limit).mean() / amounts.clip(upper=10_000).mean()
        assert found == pytest.approx(observed, rel=0.02 if limit <= 100_000 else 0.04), limit
    assert max(ilfs) == 1_000_000
    # Claims come to about 7% a year, so at 0.90 most policies have no tau_i.
    assert warehouse.value("select avg(is_fallback::int) from marts.premiums_at(0.9, 0.5)") > 0.5

    # A tail shape near 0.85 is where a careless grid wraps around.
    var = "select var from marts.portfolio_risk where level = 'all' and alpha = 0.995"
    assert warehouse.value(var) == pytest.approx(heavy_tailed_quantile(warehouse, 0.995), rel=0.01)


def test_fremtpl2_cleaned_as_in_nguyen_2026_and_its_frequency_deviance(tmp_path):
    book = shared_file("fremtpl2_capped.yml")
    warehouse = build_marts(book, tmp_path, "predicted_frequency")
    [cleaned] = warehouse.rows(
        """
        select count(*), round(avg(exposure), 4), round(avg(claim_count), 4),
            round(avg(claim_amount), 2), max(claim_amount)
        from marts.policies where is_modelled
        """
    )
    assert cleaned == (556_439, 0.6318, 0.0454, 82.09, 115_600)
    holdout = warehouse.frame(
        "select claim_count, exposure * frequency as expected from features.policy_exposures "
        "join fits.predicted_frequency using (risk_id) where is_modelled and is_holdout"
    )
    assert mean_poisson_deviance(holdout.claim_count, holdout.expected) <= 0.2660
