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

-- The intervals come from a sample of the curves, and are carried over to the published figures.
select
    published.figure,
    published.parameter,
    published.estimate,
    {% for bound in ['lower_bound', 'upper_bound'] %}
        case
            when published.figure = 'capital'
                then published.estimate + (sampled.{{ bound }} - sampled.centre)
            else published.estimate * (sampled.{{ bound }} / sampled.centre)
        end as {{ bound }},
    {% endfor %}
    sampled.is_at_shape_bound
from published
inner join {{ ref('tail_intervals') }} as sampled
    on published.figure = sampled.figure and published.parameter = sampled.parameter
order by published.figure desc, published.parameter asc
