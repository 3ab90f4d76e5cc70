with totals as (
    select * from {{ ref('portfolio_risk') }}
    where segment = 'portfolio'
),

published as (
    select
        'tvar' as figure,
        alpha as parameter,
        tvar as estimate
    from totals
    union all
    select
        'capital' as figure,
        alpha as parameter,
        margin as estimate
    from totals
    where is_capital_level
    union all
    select
        'ilf' as figure,
        policy_limit as parameter,
        ilf as estimate
    from {{ ref('ilf_curves') }}
    where segment = 'portfolio'
)

select
    published.figure,
    published.parameter,
    published.estimate,
    {{ carried_lower('published.estimate', 'sampled', "published.figure = 'capital'") }}
        as lower_bound,
    {{ carried_upper('published.estimate', 'sampled') }} as upper_bound,
    sampled.is_at_shape_bound,
    sampled.share_beyond_data
from published
inner join {{ ref('tail_intervals') }} as sampled
    on published.figure = sampled.figure and published.parameter = sampled.parameter
order by published.figure desc, published.parameter asc
