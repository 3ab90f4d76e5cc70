-- In a claims-only book a row is one claim, and its mean severity is its whole expected loss.
with means as (
    select
        curves.risk_id,
        curves.basis,
        {{ curve_mean() }} * case
            when curves.basis = 'per_claim' then expected.claims_per_year
            else 1 - expected.no_claim_prob
        end as by_the_curve,
        coalesce(expected.pure_premium, expected.mean_severity) as pure_premium
    from {{ ref('risk_curves') }} as curves
    inner join {{ ref('risk_expected_loss') }} as expected on curves.risk_id = expected.risk_id
    {% if not book_layout()['is_reconciled'] %}where false{% endif %}
)

select
    risk_id,
    basis
from means
where not coalesce(
    isfinite(pure_premium) and abs(by_the_curve - pure_premium) <= 1e-6 * pure_premium, false
)
