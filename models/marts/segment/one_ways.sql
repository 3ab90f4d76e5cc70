with modelled as (
    select
        policies.risk_id,
        if(policies.is_holdout, 'holdout', 'training') as sample,
        policies.exposure,
        policies.paid_claim_count as claim_count,
        policies.claim_amount,
        policies.exposure * expected.claims_per_year as expected_claims,
        policies.exposure * coalesce(expected.pure_premium, expected.mean_severity) as expected_loss
    from {{ ref('policy_exposures') }} as policies
    inner join {{ ref('risk_expected_loss') }} as expected on policies.risk_id = expected.risk_id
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
