with bands as (
    select
        peril,
        unnest(choices, recursive := true)
    from {{ ref('fitted_balances') }}
)

select
    peril,
    if(term = 'deductible', term, 'limit') as term,
    row_number() over (partition by peril, bands.term order by lowest)::integer as band,
    if(isinf(lowest), null, lowest) as lowest,
    if(isinf(highest), null, highest) as highest,
    exposure,
    claims::bigint as claims,
    {% for effect in ['cover', 'frequency', 'size'] %}
        {{ effect }} / nullif(first({{ effect }}) over base, 0) as {{ effect }}_effect
        {{- ',' if not loop.last }}
    {% endfor %}
from bands
window base as (partition by peril, bands.term order by exposure desc, lowest asc)
order by peril, bands.term, band
