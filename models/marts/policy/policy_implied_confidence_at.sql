{{ config(materialized='table_macro', meta={'parameters': 'loading', 'example_arguments': '0.1'}) }}

with arguments as (
    select {{ checked_argument('loading', 'between -1 and 1e6', 'from -1 to a million') }} as asked
    where {{ is_own_warehouse() }}
),

risks as (
    select
        curves.*,
        expected.no_claim_prob,
        (1 + arguments.asked) * expected.pure_premium as premium
    from {{ ref('risk_curves') }} as curves
    inner join {{ ref('risk_expected_loss') }} as expected on curves.risk_id = expected.risk_id
    cross join arguments
    where curves.basis = 'per_policy'
)

select
    policies.policy_id,
    risks.premium,
    {{ policy_confidence('premium', 'no_claim_prob') }} as confidence
from risks
inner join {{ ref('policy_exposures') }} as policies on risks.risk_id = policies.risk_id
