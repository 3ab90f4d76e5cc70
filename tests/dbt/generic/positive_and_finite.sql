{# In DuckDB NaN > 0 is true, and a null fails no comparison, so both are spelled out. #}
{% test positive_and_finite(model, columns) %}
    select {{ columns | join(', ') }}
    from {{ model }}
    where not coalesce(
        {% for column in columns %}isfinite({{ column }}) and {{ column }} > 0 and {% endfor %}true,
        false
    )
{% endtest %}
