{# One row per record in a list column of the models, beside the model that it is from. #}
{% macro candidate_records(column, relation='candidates', by_peril=false) -%}
    select
        peril, slot, basis, candidate, model, is_published, {{ 'sample,' if relation == 'model_rankings' }}
        generate_subscripts({{ column }}, 1) as position,
        unnest({{ column }}, recursive := true)
    from {{ ref(relation) }}
    where {{ describes(by_peril) }}
{%- endmacro %}


{# The figures of a model of a mean, as columns: the holdout's, or else those out of fold. #}
{% macro holdout_figures(scores, fits=none) -%}
    {%- for figure in [
        'mse', 'mae', 'correlation', 'lift', 'rate_lift', 'gini', 'actual_over_expected'
    ] -%}
        coalesce({{ scores }}.figures, {{ fits or scores }}.figures)['{{ figure }}'] as {{ figure }}
        {{- ', ' if not loop.last }}
    {%- endfor -%}
{%- endmacro %}


{# An effect's relativity with its 95% interval, and its factor under the name that marts use. #}
{% macro effect_records(by_peril=false) -%}
    select
        effects.* replace (coalesce(names.factor, effects.factor) as factor),
        names.factor_column,
        exp(log_relativity) as relativity,
        exp(log_relativity - margin) as lower_bound,
        exp(log_relativity + margin) as upper_bound
    from ({{ candidate_records('effects', by_peril=by_peril) }}) as effects
    left join (
        values (null::varchar, null::varchar, null::varchar)
        {%- for factor in book_factors() %},
            (
                {{ quote_text(factor['name']) }},
                {{ quote_text(factor['published_name']) }},
                '{{ factor['column'] }}'
            )
        {%- endfor %}
    ) as names (book_name, factor, factor_column) on effects.factor = names.book_name
{%- endmacro %}
