-- depends_on: {{ ref('observed_claims') }}
-- depends_on: {{ ref('observed_losses') }}
with asked as (
    select
        curves.*,
        limits.*,
        limits.policy_limit - curves.smallest_deductible as excess
    from {{ ref('risk_loss_curves') }} as curves
    cross join {{ ref('policy_limits') }} as limits
),

limited as (
    select
        risk_id,
        expected_claims,
        policy_limit,
        basic_limit,
        {{ whole_limited_mean('excess') }} as limited_mean
    from asked
),

totals as (
    {{ sum_by_segment('limited', ['policy_limit', 'basic_limit'], {
        'expected_claims': 'expected_claims',
        'limited_loss': 'expected_claims * limited_mean',
    }) }}
),

{% if book_layout()['cuts_losses'] %}
    observed as (
        select
            actual.segment_id,
            actual.parameter as policy_limit,
            actual.observed as observed_loss,
            max(if(actual.parameter = limits.basic_limit, actual.observed, null))
                over (partition by actual.segment_id) as observed_basic_loss
        from {{ ref('observed_losses') }} as actual
        inner join {{ ref('policy_limits') }} as limits on actual.parameter = limits.policy_limit
        where actual.figure = 'limited_loss'
    ),
{% else %}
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
{% endif %}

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
