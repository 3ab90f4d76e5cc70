with points as (
    select
        distributions.segment_id,
        distributions.curve,
        levels.return_period,
        distributions.amount
    from {{ ref('loss_distributions') }} as distributions
    inner join {{ ref('portfolio_levels') }} as levels
        on distributions.probability = levels.probability
    where levels.return_period is not null
),

observed as (
    select
        points.segment_id,
        points.curve,
        points.return_period,
        count_if(claims.amount > points.amount * (1 + 1e-7))::bigint as above,
        count(*) as claims
    from {{ ref('observed_claims') }} as claims
    inner join {{ ref('segment_members') }} as members on claims.risk_id = members.risk_id
    inner join points on members.segment_id = points.segment_id
    where points.curve = 'per_claim' {% if book_layout()['cuts_losses'] %}and false{% endif %}
    group by points.segment_id, points.curve, points.return_period
),

-- Where terms cut the claims, one claim's curve is that of the loss before them.
before_terms as (
    select
        *,
        'per_claim' as curve
    from {{ ref('observed_losses') }}
    where figure = 'exceedance'
)

select
    segments.segment,
    segments.level,
    points.curve,
    points.return_period,
    1 / points.return_period as exceedance_prob,
    coalesce(before_terms.amount, points.amount) as amount,
    coalesce(before_terms.observed, observed.above / observed.claims) as observed_prob,
    coalesce(before_terms.above, observed.above) as observed_above,
    coalesce(before_terms.claims, observed.claims) as observed_claims,
    segments.level_order
from points
inner join {{ ref('segment_levels') }} as segments on points.segment_id = segments.segment_id
left join observed
    on
        points.segment_id = observed.segment_id
        and points.curve = observed.curve
        and points.return_period = observed.return_period
left join before_terms
    on
        points.segment_id = before_terms.segment_id
        and points.curve = before_terms.curve
        and points.return_period = before_terms.parameter
order by segments.segment, segments.level_order, points.curve, points.return_period
