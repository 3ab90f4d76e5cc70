"""What a later book is compared with: the published models' training data, and their portfolio."""

from dataclasses import dataclass
from typing import Self

import pandas as pd
from duckdb import DuckDBPyConnection

from quantariff.warehouse.reading import is_format_3

LEVELS = """
    select
        factor as segment, level, min(level_order) as level_order, sum(exposure) as exposure,
        coalesce(sum(expected_claims) filter (sample = 'training'), 0) as claims,
        coalesce(sum(expected_loss) filter (sample = 'training'), 0) as loss
    from marts.one_ways group by factor, level
"""
# Every factor's levels, segments or not.
IN_FORCE = """
    select segment, level, sum(exposure) as exposure
    from (unpivot features.risk_levels on * exclude (risk_id) into name kind value segment_id)
    inner join features.segment_levels using (segment_id)
    inner join pricing.risk_portfolio using (risk_id)
    group by segment, level
"""


@dataclass(frozen=True)
class Published:
    """By segment and level, the training claims and loss, and the portfolio's exposure."""

    levels: pd.DataFrame
    # A total loss's variance over its mean, and the same for a total of exposure.
    loss_spread: float
    exposure_spread: float
    pure_premium: float = 1.0

    @classmethod
    def read(cls, warehouse: DuckDBPyConnection) -> Self:
        keys, years = ["segment", "level"], "if(is_modelled, exposure, 0)"
        levels = warehouse.sql(LEVELS).df().set_index(keys)
        if is_format_3(warehouse):
            in_force, years = warehouse.sql(IN_FORCE).df().set_index(keys), "in_force_exposure"
            levels = levels.drop(columns="exposure").join(in_force, how="outer").fillna(0)
        [figures] = warehouse.sql(
            f"""
            select
                sum(pow(claim_amount - exposure * pure_premium, 2)) filter (is_modelled)
                    / sum(claim_amount) filter (is_modelled),
                sum(years * years) / sum(years),
                sum(years * pure_premium) / sum(years)
            from (
                select policy_id, exposure, claim_amount, is_modelled, {years} as years
                from marts.policies
            )
            inner join (select policy_id, pure_premium from marts.policy_expected_loss)
                using (policy_id)
            """
        ).fetchall()
        return cls(levels, *figures)
