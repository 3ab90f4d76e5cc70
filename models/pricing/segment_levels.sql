with levels as (
    select
        'portfolio' as factor,
        'portfolio' as segment,
        'all' as level,
        0::double as sort_value
    {% for segment in book_segments() %}
        union all
        select
            {{ quote_text(segment['column']) }} as factor,
            {{ quote_text(segment['published_name']) }} as segment,
            {{ segment['column'] }}_level as level,
            min(try_cast({{ segment['column'] }} as double)) as sort_value
        from {{ ref('risk_features') }}
        group by level
    {% endfor %}
)

-- depends_on: {{ ref('risk_features') }}
select
    factor,
    segment,
    level,
    row_number() over (
        partition by factor order by level = '(missing)', sort_value nulls last, level
    )::integer as level_order
from levels
