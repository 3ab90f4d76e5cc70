{{ config(materialized='view') }}

select
    policies.policy_id,
    risks.segment,
    risks.level
from {{ ref('policy_exposures') }} as policies
inner join {{ ref('risk_segments') }} as risks on policies.risk_id = risks.risk_id
