{{ config(materialized='view') }}

select
    policies.policy_id,
    expectiles.basis,
    expectiles.level as alpha,
    expectiles.expectile
from {{ ref('risk_expectiles') }} as expectiles
inner join {{ ref('policy_exposures') }} as policies on expectiles.risk_id = policies.risk_id
where expectiles.scenario is null
