{{ config(materialized='view') }}

-- noqa: disable=AM04
select
    curves.*,
    totals.exposure * expected.claims_per_year as expected_claims
from {{ ref('risk_curves') }} as curves
inner join {{ ref('risk_expected_loss') }} as expected on curves.risk_id = expected.risk_id
inner join {{ ref('risk_totals') }} as totals on curves.risk_id = totals.risk_id
where curves.basis = 'per_claim'
