{{ config(materialized='view') }}

select
    segments.segment_id,
    losses.peril,
    losses.draw,
    losses.risk_id,
    losses.fold,
    losses.year,
    losses.amount
from {{ ref('curve_losses') }} as losses
inner join {{ ref('segment_members') }} as members on losses.risk_id = members.risk_id
inner join {{ ref('segment_claims') }} as segments
    on members.segment_id = segments.segment_id and losses.peril = segments.peril
where losses.basis = 'per_claim' and segments.is_thin and losses.claims_behind <= 1
