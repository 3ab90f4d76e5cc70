with covers as (
    select
        covers.risk_id,
        covers.peril,
        covers.is_modelled and not covers.is_holdout as is_training,
        covers.is_modelled and covers.is_holdout as is_tested,
        covers.exposure,
        covers.paid_claim_count,
        covers.claim_amount,
        covers.exposure * expected.claims_per_year as expected_claims,
        coalesce(expected.pure_premium, expected.mean_severity) as yearly_loss,
        covers.exposure * yearly_loss as expected_loss,
        covers.observed_exposure * coalesce(observed.pure_premium, observed.mean_severity)
            as observed_loss
    from {{ ref('policy_covers') }} as covers
    inner join {{ ref('risk_peril_losses') }} as expected
        on covers.risk_id = expected.risk_id and covers.peril = expected.peril
    inner join {{ ref('risk_peril_losses') }} as observed
        on covers.{{ observed_risk() }} = observed.risk_id and covers.peril = observed.peril
)

{{ sum_by_segment('covers', ['peril'], {
    'exposure': 'exposure',
    'claims': 'paid_claim_count',
    'expected_claims': 'expected_claims',
    'actual_loss': 'claim_amount',
    'expected_loss': 'expected_loss',
    'training_actual': 'if(is_training, claim_amount, 0)',
    'training_expected': 'if(is_training, observed_loss, 0)',
    'holdout_actual': 'if(is_tested, claim_amount, 0)',
    'holdout_expected': 'if(is_tested, observed_loss, 0)',
}) }}
