select
    risk_id,
    alpha
from {{ ref('risk_reserve_quantiles') }}
where not coalesce(
    chosen_quantile > 0 and isfinite(chosen_tvar) and chosen_tvar >= chosen_quantile, false
)
