with limited as (
    select
        curves.risk_id,
        curves.expected_claims,
        limits.policy_limit,
        limits.basic_limit,
        {{ curve_limited_mean('limits.policy_limit') }} as limited_mean
    from {{ ref('risk_claim_curves') }} as curves
    cross join {{ ref('policy_limits') }} as limits
),

totals as (
    {{ sum_by_segment('limited', ['policy_limit', 'basic_limit'], {
        'expected_claims': 'expected_claims',
        'limited_loss': 'expected_claims * limited_mean',
    }) }}
),

based as (
    select
        *,
        max(if(policy_limit = basic_limit, limited_loss, null))
            over (partition by segment, level) as basic_limited_loss
    from totals
    where expected_claims > 0
)

select
    segment,
    level,
    policy_limit,
    limited_loss / expected_claims as limited_mean,
    limited_loss / basic_limited_loss as ilf,
    basic_limit,
    expected_claims,
    limited_loss,
    basic_limited_loss,
    level_order
from based
order by segment, level_order, policy_limit
