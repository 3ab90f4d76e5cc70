{#
    The book's layout, for the few models whose columns depend on it. It is read when a model
    runs, and Jinja never renders it, so braces in a user's names stay text.
#}
{% macro book_layout() -%}
    {%- set settings = ref('fit_settings') -%}
    {%- if not execute -%}
        {{ return({'factors': []}) }}
    {%- endif -%}
    {#- Every node sees the same graph, so the first to ask leaves it there for the rest. -#}
    {%- if 'book_layout' not in graph -%}
        {%- set stored = run_query('select layout_json from ' ~ settings)[0][0] -%}
        {%- do graph.update({'book_layout': fromjson(stored)}) -%}
    {%- endif -%}
    {{ return(graph['book_layout']) }}
{%- endmacro %}


{% macro book_factors() -%}
    {{ return(book_layout()['factors']) }}
{%- endmacro %}


{% macro book_segments() -%}
    {{ return(book_factors() | selectattr('is_segment') | list) }}
{%- endmacro %}


{% macro quote_text(text) -%}
    '{{ text | replace("'", "''") }}'
{%- endmacro %}


{% macro quote_name(name) -%}
    "{{ name | replace('"', '""') }}"
{%- endmacro %}


{# Stops the build. The command line shows what follows the marker, and exits with status 2. #}
{% macro input_error(message) -%}
    error('InputError: ' || {{ message }})
{%- endmacro %}


{# The book file's scenarios, or else the seed's. A claims-only book has none. #}
{% macro listed_scenarios() -%}
    with listed as (
        select unnest(scenarios, recursive := true)
        from {{ ref('scenario_settings') }}
    ),

    scenarios as (
        select
            name as scenario,
            tau,
            gamma,
            target_loading,
            floor_at_pure_premium
        from listed
        union all
        select
            scenario,
            tau,
            gamma,
            target_loading,
            floor_at_pure_premium
        from {{ ref('default_scenarios') }}
        where not exists (select 1 from listed)
    )

    select
        scenario,
        tau,
        gamma,
        target_loading,
        floor_at_pure_premium
    from scenarios
    where not (select is_claims_only from {{ ref('scenario_settings') }})
{%- endmacro %}


{# The risk whose predictions are set beside a policy's claims: its controls are as they were. #}
{% macro observed_risk() -%}
    {{- 'observed_risk_id' if book_layout()['has_controls'] else 'risk_id' -}}
{%- endmacro %}


{# The rows that the features start from. dbt must see both while it parses. #}
{% macro policy_rows() -%}
    {%- set dated, plain = ref('dated_policies'), ref('stg_policies') -%}
    {{ return(dated if book_layout()['has_dates'] else plain) }}
{%- endmacro %}
