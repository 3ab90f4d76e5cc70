with listed as (
    select
        peril,
        unnest(choices) as band
    from {{ ref('fitted_balances') }}
),

bands as (
    select
        peril,
        {% for name in ['lowest', 'highest', 'exposure', 'claims', 'cover', 'frequency', 'size'] %}
            band['{{ name }}'] as {{ name }},
        {% endfor %}
        replace(band['term'], 'policy_', '') as term
    from listed
)

select
    peril,
    term,
    row_number() over (partition by peril, term order by lowest)::integer as band,
    if(isinf(lowest), null, lowest) as lowest,
    if(isinf(highest), null, highest) as highest,
    exposure,
    claims::bigint as claims,
    cover / nullif(first(cover) over base, 0) as cover_effect,
    frequency / first(frequency) over base as frequency_effect,
    size / first(size) over base as size_effect
from bands
window base as (partition by peril, term order by exposure desc, lowest asc)
order by peril, term, band
