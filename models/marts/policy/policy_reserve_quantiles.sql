{{ config(materialized='view') }}

select
    policies.policy_id,
    reserves.alpha,
    reserves.book_quantile,
    reserves.robust_quantile,
    reserves.chosen_quantile,
    reserves.chosen_tvar,
    reserves.robust_large_loss_loading,
    reserves.segment,
    reserves.level,
    reserves.is_thin,
    reserves.is_too_small
from {{ ref('risk_reserve_quantiles') }} as reserves
inner join {{ ref('policy_exposures') }} as policies on reserves.risk_id = policies.risk_id
