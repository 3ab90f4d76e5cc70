with risks as (
    select
        curves.risk_id,
        curves.expected_claims,
        curves.experience_claims,
        curves.expected_claims * {{ curve_mean() }} as curve_loss,
        curves.experience_claims * {{ curve_mean() }} as experience_loss,
        -- In a claims-only book, the exposure counts claims.
        portfolio.exposure * coalesce(expected.pure_premium, expected.mean_severity) as tariff_loss,
        portfolio.charged_exposure * expected.pure_premium as charged_loss,
        portfolio.current_premium
    from {{ ref('risk_claim_curves') }} as curves
    inner join {{ ref('risk_portfolio') }} as portfolio on curves.risk_id = portfolio.risk_id
    inner join {{ ref('risk_expected_loss') }} as expected on curves.risk_id = expected.risk_id
)

{{ sum_by_segment('risks', [], {
    'expected_claims': 'expected_claims',
    'experience_claims': 'experience_claims',
    'curve_loss': 'curve_loss',
    'experience_loss': 'experience_loss',
    'tariff_loss': 'tariff_loss',
    'charged_loss': 'charged_loss',
    'charged_premium': 'current_premium',
}) }}
