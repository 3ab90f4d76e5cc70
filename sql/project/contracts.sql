{#
    dbt checks a contract by calling this. A contract cannot list the book's own factors, so a
    model that carries them is checked on all its other columns.
#}
{% macro duckdb__get_assert_columns_equivalent(sql) -%}
    {%- set factors = book_factors() if config.meta_get('carries_factors') else [] -%}
    {%- set checked -%}
        select *
        {%- for factor in factors %}
            {{ 'exclude (' if loop.first }}{{ quote_name(factor['published_name']) }}
            {{- ')' if loop.last else ',' }}
        {%- endfor %}
        from ({{ sql }})
    {%- endset -%}
    {{ return(assert_columns_equivalent(checked)) }}
{%- endmacro %}


{% macro describe_factor_columns() -%}
    {%- for factor in book_factors() %}
        comment on column {{ this }}.{{ quote_name(factor['published_name']) }}
        is 'A {{ factor['kind'] }} rating factor, as in the source file.';
    {%- endfor %}
{%- endmacro %}
