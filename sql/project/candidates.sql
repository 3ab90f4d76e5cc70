{# One row per record in a list column of the fitted models, beside the model that it is from. #}
{% macro candidate_records(column) -%}
    select
        slot, basis, candidate, model, is_published,
        generate_subscripts({{ column }}, 1) as position,
        unnest({{ column }}, recursive := true)
    from {{ ref('candidates') }}
{%- endmacro %}
