{{ config(materialized='view') }}

select
    policies.policy_id,
    expected.peril,
    expected.frequency,
    expected.mean_severity,
    expected.pure_premium,
    covers.deductible,
    nullif(covers.policy_limit, 'infinity'::double) as policy_limit,
    perils.is_simple
from {{ ref('policy_exposures') }} as policies
inner join {{ ref('risk_peril_losses') }} as expected on policies.risk_id = expected.risk_id
inner join {{ ref('peril_rules') }} as perils on expected.peril = perils.peril
inner join {{ ref('risk_covers') }} as covers
    on expected.risk_id = covers.risk_id and expected.peril = covers.peril
-- No price is published until the back-tests have passed.
-- depends_on: {{ ref('back_test_gate') }}
