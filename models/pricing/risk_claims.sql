{{ config(materialized='view') }}

select
    portfolio.risk_id,
    portfolio.exposure * expected.claims_per_year as expected_claims,
    earned.exposure * expected.claims_per_year as experience_claims
from {{ ref('risk_portfolio') }} as portfolio
inner join {{ ref('risk_totals') }} as earned on portfolio.risk_id = earned.risk_id
inner join {{ ref('risk_expected_loss') }} as expected on portfolio.risk_id = expected.risk_id
