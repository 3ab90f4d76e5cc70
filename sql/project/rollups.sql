{#
    A sum that is the same in any row order, which a parallel sum of doubles is not. Whole parts
    and fractions are added as integers, which is quicker than as wide decimals.
#}
{% macro exact_sum(term) -%}
    {{ joined_parts(sum_of_wholes(term), sum_of_fractions(term)) }}
{%- endmacro %}


{% macro sum_of_wholes(term) -%}
    sum(floor({{ term }})::bigint)
{%- endmacro %}


{% macro sum_of_fractions(term) -%}
    sum(((({{ term }}) - floor({{ term }})) * 1e18::double)::bigint)
{%- endmacro %}


{% macro joined_parts(wholes, fractions) -%}
    ({{ wholes }}::double + {{ fractions }}::double / 1e18::double)
{%- endmacro %}


{#
    Sums the rows of a per-risk relation for the whole book and for each level of each segment,
    in one pass. `keys` are further columns to group by; `sums` maps names to terms, and `counts`
    to conditions.

    Rows go into the cells of three segments at a time, and the cells into levels, which is a third
    of the work.
#}
{% macro sum_by_segment(per_risk, keys, sums, every_factor=false, counts={}) -%}
    {%- set segments = book_factors() if every_factor else book_segments() -%}
    {%- set trios = segments | map(attribute='column') | batch(3) | list or [[]] -%}
    {%- set by_keys = (keys + ['']) | join(', ') -%}
    select
        levels.segment_id, levels.segment, levels.level, levels.level_order,
        totals.* exclude (level_id)
    from (
        select
            {{ by_keys }}
            {%- for name in counts %}
            sum({{ name }})::bigint as {{ name }},
            {%- endfor %}
            {%- for name in sums %}
            {%- set suffix = loop.index ~ ')' %}
            {{ joined_parts('sum(wholes_' ~ suffix, 'sum(fractions_' ~ suffix) }} as {{ name }},
            {%- endfor %}
            level_id
        from (
            select *, unnest(level_ids) as level_id
            from (
                select
                    {{ by_keys }}
                    {%- for name, condition in counts.items() %}
                    count_if({{ condition }}) as {{ name }},
                    {%- endfor %}
                    {%- for term in sums.values() %}
                    {{ sum_of_wholes(term) }} as wholes_{{ loop.index }},
                    {{ sum_of_fractions(term) }} as fractions_{{ loop.index }},
                    {%- endfor %}
                    [
                        ids.portfolio
                        {%- for place in range(trios[0] | length) %},
                        coalesce(
                            {%- for trio in trios if trio[place] %}ids.{{ trio[place] }}, {% endfor -%}
                            null
                        )
                        {%- endfor %}
                    ] as level_ids
                from {{ per_risk }}
                inner join {{ ref('risk_levels') }} as ids using (risk_id)
                group by {{ by_keys }} grouping sets (
                    {%- for trio in trios %}
                    (ids.{{ (['portfolio'] * loop.first + trio) | join(', ids.') }})
                    {{- ',' if not loop.last }}
                    {%- endfor %}
                )
            )
        )
        group by {{ by_keys }} level_id
    ) as totals
    inner join {{ ref('segment_levels') }} as levels on totals.level_id = levels.segment_id
{%- endmacro %}
