{{ config(materialized='view') }}

with priced as (
    {{ quantile_premiums(ref('solved_scenarios'), ref('risk_expected_loss'), ref('risk_curves')) }}
),

by_scenario as (
    select
        risk_id,
        scenario,
        premium,
        {{ policy_confidence('premium', 'no_claim_prob') }} as confidence
    from priced
),

charged as (
    select
        curves.*,
        policies.policy_id,
        expected.no_claim_prob,
        policies.current_rate as premium
    from {{ ref('portfolio') }} as policies
    inner join {{ ref('risk_expected_loss') }} as expected on policies.risk_id = expected.risk_id
    inner join {{ ref('risk_curves') }} as curves on policies.risk_id = curves.risk_id
    where curves.basis = 'per_policy' and policies.current_rate > 0
)

select
    policies.policy_id,
    by_scenario.scenario,
    by_scenario.premium,
    by_scenario.confidence
from by_scenario
inner join {{ ref('policy_exposures') }} as policies on by_scenario.risk_id = policies.risk_id
union all
select
    policy_id,
    '(charged)' as scenario,
    premium,
    {{ policy_confidence('premium', 'no_claim_prob') }} as confidence
from charged
