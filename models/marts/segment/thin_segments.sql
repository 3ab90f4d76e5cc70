with fits as (
    select
        segment_id,
        unnest(alphas) as alpha,
        unnest(radii) as radius,
        unnest(intercept_corrections) as intercept_correction
    from {{ ref('fitted_thin_segments') }}
),

alphas as (
    select unnest(thin_segments['alphas']) as alpha
    from {{ ref('book_settings') }}
),

governed as (
    select
        thinnest.segment_id,
        sum(totals.policy_count)::bigint as policy_count
    from {{ ref('thinnest_segments') }} as thinnest
    inner join {{ ref('risk_totals') }} as totals on thinnest.risk_id = totals.risk_id
    group by thinnest.segment_id
)

select
    segments.segment,
    segments.level,
    alphas.alpha,
    segments.claim_count,
    segments.is_too_small,
    fits.radius,
    fits.intercept_correction,
    coalesce(governed.policy_count, 0) as policy_count,
    segments.level_order
from {{ ref('segment_claims') }} as segments
cross join alphas
left join fits on segments.segment_id = fits.segment_id and alphas.alpha = fits.alpha
left join governed on segments.segment_id = governed.segment_id
where segments.is_thin or segments.is_too_small
order by segments.segment, segments.level_order, alphas.alpha
