{#
    Tables and views are created in place. dbt's own materialisations build under another name and
    swap, to protect readers; a build has none, and over every model the swaps take seconds.
#}
{% materialization table, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {%- set target_relation = this.incorporate(type='table') -%}
    {% do run_pre_hooks(pre_hooks) %}
    {% do drop_earlier_relation() %}
    {% call statement('main', language=model['language']) -%}
        {%- if model['language'] == 'python' -%}
            {{ py_write_table(false, target_relation, compiled_code, table_options='') }}
        {%- else -%}
            create table {{ target_relation }} as {{ compiled_code }}
        {%- endif -%}
    {%- endcall %}
    {% do check_and_describe('table') %}
    {% do commit_with_post_hooks(post_hooks) %}
    {{ return({'relations': [target_relation]}) }}
{% endmaterialization %}


{% materialization view, adapter='duckdb' %}
    {% do run_pre_hooks(pre_hooks) %}
    {% do drop_earlier_relation() %}
    {% call statement('main') -%}
        create view {{ this }} as {{ compiled_code }}
    {%- endcall %}
    {% do check_and_describe('view') %}
    {% do commit_with_post_hooks(post_hooks) %}
    {{ return({'relations': [this.incorporate(type='view')]}) }}
{% endmaterialization %}


{# Pre-hooks are committed here, since a Python model writes its table through another cursor. #}
{% macro run_pre_hooks(hooks) -%}
    {%- if hooks -%}
        {{ run_hooks(hooks, inside_transaction=false) }}
        {% call statement('begin') %}select 1{% endcall %}
        {{ run_hooks(hooks, inside_transaction=true) }}
        {% do adapter.commit() %}
    {%- endif -%}
{%- endmacro %}


{% macro commit_with_post_hooks(hooks) -%}
    {{ run_hooks(hooks, inside_transaction=true) if hooks }}
    {% do apply_grants(this, config.get('grants'), should_revoke=false) if config.get('grants') %}
    {% do adapter.commit() %}
    {{ run_hooks(hooks, inside_transaction=false) if hooks }}
{%- endmacro %}


{% macro drop_earlier_relation() -%}
    {%- set earlier = load_cached_relation(this) -%}
    {%- if earlier is not none -%}
        {% call statement('drop', auto_begin=false) -%}
            drop {{ earlier.type }} if exists {{ earlier }}
        {%- endcall %}
    {%- endif -%}
{%- endmacro %}


{# Enforces a mart's contract, and stores its descriptions as comments. #}
{% macro check_and_describe(kind) -%}
    {%- if config.get('contract').enforced -%}
        {%- set layout = book_layout() if config.meta_get('carries_factors') else {} -%}
        {%- set factors, terms = layout.get('factors', []), layout.get('published_terms', []) -%}
        {%- set factor_names = factors | map(attribute='published_name') | list -%}
        {#- A contract cannot list the columns that the book names, so it covers all the others. -#}
        {%- set listed -%}
            select *
            {%- for name in factor_names + terms | map(attribute='name') | list %}
                {{ 'exclude (' if loop.first }}{{ quote_name(name) }}
                {{- ')' if loop.last else ',' }}
            {%- endfor %}
            from {{ this }}
        {%- endset -%}
        {% do assert_columns_equivalent(listed) %}
        {% call statement('describe') -%}
            {{ comments(this, model, kind) }}
            {%- for factor in factors %}
                comment on column {{ this }}.{{ quote_name(factor['published_name']) }}
                is 'A {{ factor['kind'] }} rating factor, as in the source file.';
            {%- endfor %}
            {%- for term in terms %}
                comment on column {{ this }}.{{ quote_name(term['name']) }}
                is 'A term of the cover ({{ term['kind'] }}), as in the source file.';
            {%- endfor %}
        {%- endcall %}
    {%- endif -%}
{%- endmacro %}


{% macro comments(relation, node, kind) -%}
    comment on {{ kind }} {{ relation }} is {{ quote_text(node['description']) }};
    {%- for name, column in node['columns'].items() if kind != 'macro table' %}
        comment on column {{ relation }}.{{ quote_name(name) }}
        is {{ quote_text(column['description']) }};
    {%- endfor %}
{%- endmacro %}
