{#
    In DuckDB NaN > 0 is true, and a null fails no comparison, so both are spelled out. With
    `unless_uncovered`, 0 passes in a book with cover, where some risks may never be paid.
#}
{% test positive_and_finite(model, columns, unless_uncovered=false) %}
    {%- set layout = book_layout() -%}
    {%- set sign = '>=' if unless_uncovered and layout['has_cover'] else '>' -%}
    select {{ columns | join(', ') }}
    from {{ model }}
    where not coalesce(
        {% for column in columns -%}
            isfinite({{ column }}) and {{ column }} {{ sign }} 0 and
        {% endfor -%}
        true,
        false
    )
{% endtest %}
