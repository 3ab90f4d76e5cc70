{{ config(materialized='view') }}

with paid as (
    select
        risk_id,
        {{ ordered_sum('payments') }} as payments,
        {{ ordered_sum('cost') }} as cost
    from {{ ref('risk_peril_payments') }}
    group by risk_id
),

-- A risk that is covered for nothing is still priced, at 0.
risks as (
    select
        risks.risk_id,
        grids.dispersion,
        coalesce(paid.payments, 0) as payments,
        coalesce(paid.cost, 0) as cost
    from {{ ref('risk_features') }} as risks
    left join paid on risks.risk_id = paid.risk_id
    cross join {{ ref('payment_grids') }} as grids
    where grids.basis = 'per_claim'
)

{% set known = 'null::double' if book_layout()['is_claims_only'] else '1' %}
select
    risk_id,
    {{ known }} * payments as frequency,
    {{ known }} * (1 - {{ chance_of_any('payments', 'sqrt(dispersion)') }}) as no_claim_prob,
    {{ known }} * dispersion as dispersion,
    coalesce(cost / nullif(payments, 0), 0) as mean_severity,
    {{ known }} * cost as pure_premium,
    payments as claims_per_year
from risks
