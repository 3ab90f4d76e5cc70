-- depends_on: {{ ref('risk_features') }}
with effects as (
    {{ effect_records() }}
),

book_levels as (
    select
        null::varchar as factor_column,
        null::varchar as level,
        null::varchar as priced_as
    {% for factor in book_factors() if factor['kind'] == 'categorical' %}
        union all
        select distinct
            '{{ factor['column'] }}' as factor_column,
            {{ factor['column'] }}_level as level,
            {{ factor['column'] }}_input as priced_as
        from {{ ref('risk_features') }}
    {% endfor %}
)

select
    effects.slot,
    effects.basis,
    effects.candidate,
    effects.model,
    effects.is_published,
    effects.factor,
    effects.kind,
    coalesce(book_levels.level, effects.level) as level,
    effects.level as priced_as,
    coalesce(effects.is_base and book_levels.level = effects.level, false) as is_base,
    effects.relativity,
    effects.lower_bound,
    effects.upper_bound,
    effects.base_value,
    effects.min_value,
    effects.max_value,
    effects.link,
    effects.shift
from effects
left join book_levels
    on effects.factor_column = book_levels.factor_column and effects.level = book_levels.priced_as
where effects.kind <> 'curve'
order by effects.slot, effects.basis, effects.candidate, effects.position, book_levels.level
