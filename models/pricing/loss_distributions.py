from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.losses.segments import loss_distributions


def model(dbt: Dbt, session: Session) -> Result:
    [(has_frequency,)] = dbt.ref("portfolio_scope").select("has_frequency").fetchall()
    shocks = dict(dbt.ref("segment_shocks").select("segment_id, total_shock").fetchall())
    mixtures, levels = dbt.ref("claim_mixtures"), dbt.ref("portfolio_levels")
    return loss_distributions(mixtures, levels, shocks, has_frequency)
