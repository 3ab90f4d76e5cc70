{{ config(materialized='view') }}

select
    policies.policy_id,
    premiums.premium as technical_premium,
    policies.tariff_premium,
    policies.commercial_premium,
    policies.indicated_premium,
    policies.charged_premium
from {{ ref('commercial_premiums') }} as policies
inner join {{ ref('risk_premiums') }} as premiums
    on policies.risk_id = premiums.risk_id and policies.scenario = premiums.scenario
