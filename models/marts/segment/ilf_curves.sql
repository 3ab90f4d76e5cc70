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

claims as (
    select * from {{ ref('observed_claims') }}
    cross join {{ ref('policy_limits') }}
),

observed as (
    {{ sum_by_segment('claims', ['policy_limit'], {
        'observed_loss': 'least(amount, policy_limit)',
        'observed_basic_loss': 'least(amount, basic_limit)',
    }) }}
),

based as (
    select
        totals.*,
        observed.observed_loss,
        observed.observed_basic_loss,
        max(if(totals.policy_limit = totals.basic_limit, totals.limited_loss, null))
            over (partition by totals.segment_id) as basic_limited_loss
    from totals
    left join observed
        on totals.segment_id = observed.segment_id and totals.policy_limit = observed.policy_limit
    where totals.expected_claims > 0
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
    level_order,
    observed_loss / observed_basic_loss as observed_ilf,
    observed_loss,
    observed_basic_loss
from based
order by segment, level_order, policy_limit
