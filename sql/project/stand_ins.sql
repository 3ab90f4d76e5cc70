{#
    A build leaves out the models tagged with a feature that its book does not use. This runs first,
    and gives those that are still read their columns and no rows.
#}
{% macro create_stand_ins() -%}
    {%- set unused = env_var('QUANTARIFF_UNUSED', '').split() if execute else [] -%}
    {%- if unused -%}
        {%- set listing = "select table_name, table_type from information_schema.tables" -%}
        {%- set earlier = dict(run_query(listing).rows | map('list')) -%}
        {%- set working = stand_in_columns() -%}
        {%- for node in graph.nodes.values() if node.resource_type == 'model' -%}
            {%- if node.tags | select('in', unused) | list -%}
                {{ stand_in(node, earlier.get(node.name), working.get(node.name)) }}
            {%- endif -%}
        {%- endfor -%}
    {%- endif -%}
{%- endmacro %}


{# A mart takes its columns from its contract. #}
{% macro stand_in(node, earlier_type, columns) -%}
    {%- set relation, kind = node.schema ~ '.' ~ node.name, node.config.materialized -%}
    {%- if earlier_type %}
        drop {{ 'view' if earlier_type == 'VIEW' else 'table' }} {{ relation }};
    {%- endif %}
    create schema if not exists {{ node.schema }};
    {%- if columns %}
        create table {{ relation }} ({{ columns }});
    {%- elif node.config.contract.enforced %}
        create {{ kind }} {{ relation }} as
        select
            {%- for name, column in node.columns.items() %}
            null::{{ column.data_type }} as {{ quote_name(name) }}{{ ',' if not loop.last }}
            {%- endfor %}
        where false;
        {{ comments(relation, node, kind) }}
    {%- endif %}
{%- endmacro %}


{% macro stand_in_columns() -%}
    {{ return({
        'raw_claims': '
            source_row bigint, claim_id varchar, policy_id varchar, amount double, date date,
            peril varchar, report_date date, as_at date, file_row bigint, repeat varchar,
            is_skipped boolean
        ',
        'development': '
            peril varchar, measure varchar, source varchar, age_months integer, first_loss_date
            date, last_loss_date date, age_to_age double, to_ultimate double, claims bigint,
            largest_change double, is_applied boolean
        ',
        'trend_estimates': '
            measure varchar, yearly_rate double, std_error double, applied_rate double, claims
            bigint, mean_loss_date date, trended_to date
        ',
        'observed_exposures': '
            policy_id varchar, peril varchar, observed double
        ',
        'risk_covers': '
            peril varchar, risk_id integer, deductible double, policy_limit double
        ',
        'fitted_laws': '
            state varchar, input_hash varchar, peril varchar
        ',
        'fitted_balances': '
            frequency_factor double, loss_factor double, adjustment double, share_beyond_data
            double, is_balanced boolean, peril varchar
        ',
        'balanced_losses': '
            risk_id integer, loss_rate double, knots double[], tail_scale double, tail_shape
            double, far_shape double, smallest_deductible double, own_deductible double, own_limit
            double, had_crossing boolean, peril varchar
        ',
        'payment_grids': '
            basis varchar, levels double[], min_amount double, max_amount double, classes_json
            varchar, horizon double, dispersion double, fading double, compounder varchar
        ',
        'risk_cover_flags': '
            risk_id integer, has_simple_peril boolean, is_limit_above_data boolean,
            is_deductible_below_data boolean
        ',
        'observed_losses': '
            segment_id integer, figure varchar, parameter double, amount double, observed double,
            above bigint, claims bigint
        ',
        'tariff_terms': '
            scenario varchar, fixed_expense double, commission double, profit double,
            minimum_premium double, max_change double
        ',
        'tariff_cells': '
            cell_id integer, table_order integer, table_name varchar, level varchar, factor_1
            varchar, level_1 varchar, lower_1 double, upper_1 double, factor_2 varchar, level_2
            varchar, lower_2 double, upper_2 double, relativity double, exposure double,
            is_default boolean, state varchar
        ',
    }) }}
{%- endmacro %}
