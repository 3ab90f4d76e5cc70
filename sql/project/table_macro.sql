{#
    Stores a model as a DuckDB table macro. meta.parameters is its signature, and
    meta.example_arguments a valid call, on which its contract is checked.
#}
{% materialization table_macro, adapter='duckdb' %}
    {%- set name = this.include(database=false) -%}
    {% do run_pre_hooks(pre_hooks) %}
    {% call statement('main') -%}
        create or replace macro {{ name }}({{ config.meta_get('parameters') }}) as table
        {{ compiled_code }};
        {{ comments(name, model, 'macro table') }}
    {%- endcall %}
    {% do assert_columns_equivalent(
        'select * from ' ~ name ~ '(' ~ config.meta_get('example_arguments') ~ ')'
    ) %}
    {% do commit_with_post_hooks(post_hooks) %}
    {{ return({'relations': []}) }}
{% endmaterialization %}


{# A macro's argument as a number. One outside its range raises an error, never a figure. #}
{% macro checked_argument(name, condition, expected) -%}
    case
        when {{ name }}::double {{ condition }} then {{ name }}::double
        else error('{{ name }} must be {{ expected }}')
    end
{%- endmacro %}


{#
    DuckDB looks a macro's tables up in the caller's current database, not in the macro's own.
    With two warehouses open, that would answer from the wrong one without a word.
#}
{% macro is_own_warehouse() -%}
    {%- set settings = ref('book_settings') -%}
    {%- set build_id = run_query('select build_id from ' ~ settings)[0][0] if execute else '' -%}
    (
        select
            case
                when build_id = '{{ build_id }}' then true
                else error('This macro belongs to another warehouse. Run USE on its alias first.')
            end
        from {{ settings }}
    )
{%- endmacro %}
