{#
    A build skips the models that its book has no use for. This runs first: it drops what an earlier
    build left of them, and gives each mart among them its contract's columns and no rows.
#}
{% macro create_stand_ins() -%}
    {%- set skipped = env_var('QUANTARIFF_SKIPPED', '').split() if execute else [] -%}
    {%- for node in (graph.nodes.values() if skipped else []) if node.name in skipped -%}
        {{ stand_in(node) if node.config.materialized in ('table', 'view', 'table_macro') }}
    {%- endfor -%}
{%- endmacro %}


{% macro stand_in(node) -%}
    {%- set relation = node.schema ~ '.' ~ node.name -%}
    {%- set kind = node.config.materialized | replace('table_macro', 'macro table') -%}
    create schema if not exists {{ node.schema }};
    drop {{ kind }} if exists {{ relation }};
    {%- if node.config.contract.enforced %}
        {%- if kind == 'macro table' %}
            create macro {{ relation }}({{ node.config.meta['parameters'] }}) as table
        {%- else %}
            create {{ kind }} {{ relation }} as
        {%- endif %}
        select
            {%- for name, column in node.columns.items() %}
            null::{{ column.data_type }} as {{ quote_name(name) }}{{ ',' if not loop.last }}
            {%- endfor %}
        where false;
        {{ comments(relation, node, kind) }}
    {%- endif %}
{%- endmacro %}
