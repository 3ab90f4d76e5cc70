{{ config(materialized='view') }}

select
    policies.policy_id,
    tail_risk.basis,
    tail_risk.alpha,
    tail_risk.var,
    tail_risk.tvar,
    tail_risk.large_loss_loading
from {{ ref('risk_tail_risk') }} as tail_risk
inner join {{ ref('policy_exposures') }} as policies on tail_risk.risk_id = policies.risk_id
