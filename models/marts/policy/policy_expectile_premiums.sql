{{ config(materialized='view') }}

select
    policies.policy_id,
    premiums.scenario,
    premiums.tau,
    premiums.gamma,
    premiums.tau_i,
    premiums.expectile,
    premiums.pure_premium,
    premiums.safety_loading,
    premiums.premium,
    premiums.is_fallback,
    premiums.is_below_pure_premium
from {{ ref('risk_expectile_premiums') }} as premiums
inner join {{ ref('policy_exposures') }} as policies on premiums.risk_id = policies.risk_id
