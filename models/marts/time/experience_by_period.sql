{{ config(materialized='view') }}

select
    period,
    basis,
    exposure,
    observed_exposure,
    claim_count,
    developed_claim_count,
    recorded_loss,
    developed_loss,
    trended_loss,
    expected_claims,
    expected_loss,
    is_immature
from {{ ref('experience') }}
order by period
