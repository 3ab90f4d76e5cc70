-- depends_on: {{ ref('risk_features') }}
-- depends_on: {{ ref('training_policies') }}
-- Each detailed level costs a total loss, and may cost a robust fit.
with levels as (
    select
        'portfolio' as factor,
        'portfolio' as segment,
        true as is_segment,
        true as is_detailed,
        'all' as level,
        0::double as sort_value
    {% for factor in book_factors() %}
        union all
        select
            '{{ factor['column'] }}' as factor,
            {{ quote_text(factor['published_name']) }} as segment,
            {{ factor['is_segment'] | lower }} as is_segment,
            {% if factor['kind'] == 'categorical' and not book_layout()['lists_segments'] %}
                (select count(distinct {{ factor['column'] }}) from {{ ref('training_policies') }})
                <= {{ book_layout()['most_detailed_levels'] }} as is_detailed,
            {% else %}
                {{ factor['is_segment'] | lower }} as is_detailed,
            {% endif %}
            {{ factor['column'] }}_level as level,
            try_cast(min({{ factor['column'] }}) as double) as sort_value
        from {{ ref('risk_features') }}
        group by {{ factor['column'] }}_level
    {% endfor %}
)

select
    row_number() over (order by factor, level)::integer as segment_id,
    factor,
    segment,
    is_segment,
    level,
    row_number() over (
        partition by factor order by level = '(missing)', sort_value nulls last, level
    )::integer as level_order,
    is_detailed
from levels
