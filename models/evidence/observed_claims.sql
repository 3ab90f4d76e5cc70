{{ config(materialized='view') }}

-- A total of several claims does not show their sizes.
select
    policies.risk_id,
    losses.amount,
    losses.peril,
    losses.deductible,
    losses.deductible + losses.over_deductible as loss,
    losses.is_censored
from {{ ref('losses') }} as losses
inner join {{ ref('policy_exposures') }} as policies on losses.policy_id = policies.policy_id
where losses.status = 'used' and losses.claim_count = 1
