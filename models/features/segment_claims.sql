with counts as (
    select
        losses.peril,
        members.segment_id,
        count(*) as claim_count
    from {{ ref('training_losses') }} as losses
    inner join {{ ref('segment_members') }} as members on losses.risk_id = members.risk_id
    where losses.basis = 'per_claim' and losses.weight = 1
    group by losses.peril, members.segment_id
),

counted as (
    select
        levels.*,
        perils.peril,
        coalesce(counts.claim_count, 0) as claim_count,
        settings.thin_segments as rules
    from {{ ref('segment_levels') }} as levels
    cross join {{ ref('peril_rules') }} as perils
    left join counts
        on perils.peril = counts.peril and levels.segment_id = counts.segment_id
    cross join {{ ref('book_settings') }} as settings
    where levels.is_detailed
)

select
    peril,
    segment_id,
    factor,
    segment,
    level,
    level_order,
    claim_count,
    claim_count between rules['min_claims'] and rules['max_claims'] as is_thin,
    claim_count < rules['min_claims'] as is_too_small
from counted
