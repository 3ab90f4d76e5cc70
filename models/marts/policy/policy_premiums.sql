{{ config(materialized='view') }}

select
    policies.policy_id,
    premiums.scenario,
    {{ premium_columns('premiums') }}
from {{ ref('risk_premiums') }} as premiums
inner join {{ ref('policy_exposures') }} as policies on premiums.risk_id = policies.risk_id
