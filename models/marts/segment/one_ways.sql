-- depends_on: {{ ref('policy_covers') }}
-- depends_on: {{ ref('risk_peril_losses') }}
-- depends_on: {{ ref('risk_expected_loss') }}
with
{% if book_layout()['weighs_perils'] %}
    expected as (
        {{ expected_over_perils() }}
    ),
{% endif %}

modelled as (
    select
        policies.risk_id,
        if(policies.is_holdout, 'holdout', 'training') as sample,
        policies.observed_exposure as exposure,
        policies.paid_claim_count as claim_count,
        policies.claim_amount,
        {% if book_layout()['weighs_perils'] %}
            coalesce(expected.claims, 0) as expected_claims,
            coalesce(expected.loss, 0) as expected_loss
        {% else %}
            policies.observed_exposure * expected.claims_per_year as expected_claims,
            policies.observed_exposure * coalesce(expected.pure_premium, expected.mean_severity)
                as expected_loss
        {% endif %}
    from {{ ref('policy_exposures') }} as policies
    {% if book_layout()['weighs_perils'] %}
        left join expected on policies.policy_id = expected.policy_id
    {% else %}
        inner join {{ ref('risk_expected_loss') }} as expected
            on policies.{{ observed_risk() }} = expected.risk_id
    {% endif %}
    where policies.is_modelled
),

totals as (
    {{ sum_by_segment('modelled', ['sample'], {
        'exposure': 'exposure',
        'claims': 'claim_count',
        'actual_loss': 'claim_amount',
        'expected_claims': 'expected_claims',
        'expected_loss': 'expected_loss',
    }, every_factor=true) }}
)

select
    segment as factor,
    level,
    sample,
    exposure,
    round(claims)::bigint as claim_count,
    actual_loss,
    expected_claims,
    expected_loss,
    round(claims) / exposure as frequency,
    expected_claims / exposure as expected_frequency,
    actual_loss / nullif(round(claims), 0) as severity,
    expected_loss / nullif(expected_claims, 0) as expected_severity,
    actual_loss / nullif(expected_loss, 0) as actual_over_expected,
    level_order
from totals
order by segment, level_order, sample
