{{ config(materialized='view') }}

-- noqa: disable=AM04
select
    curves.*,
    claims.expected_claims,
    claims.experience_claims
from {{ ref('risk_curves') }} as curves
inner join {{ ref('risk_claims') }} as claims on curves.risk_id = claims.risk_id
where curves.basis = 'per_claim'
