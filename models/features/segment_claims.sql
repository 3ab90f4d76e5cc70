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
    cross join {{ ref('fit_settings') }} as settings
    where levels.is_detailed
),

judged as (
    select
        * exclude (rules),
        claim_count between rules['min_claims'] and rules['max_claims'] as is_thin,
        claim_count < rules['min_claims'] as is_too_small
    from counted
)

select
    peril,
    segment_id,
    factor,
    segment,
    level,
    level_order,
    claim_count,
    is_thin,
    is_too_small
from judged
{% if not book_layout()['lists_segments'] %}
    -- Whole factors, in the book's order, for as long as their fits stay within the budget.
    qualify
        factor = 'portfolio' or count_if(is_thin) over (order by try_cast(factor[8:] as integer))
        * {{ book_factors() | length }} <= {{ book_layout()['thin_fit_budget'] }}
{% endif %}
