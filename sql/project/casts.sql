{# Strict casts of raw text. A value that does not fit stops the build, and is named. #}

{% macro as_number(source, role) -%}
    {%- set number = "'[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]+)?'" -%}
    case
        when {{ is_missing(role) }} then null
        when regexp_full_match({{ role }}, {{ number }}) and abs(try_cast({{ role }} as double)) < 1e18
            then {{ role }}::double + 0.0
        else {{ bad_value(source, role, 'a number. Write it as 1234.5, or leave it empty') }}
    end
{%- endmacro %}


{% macro as_count(source, role) -%}
    case
        when {{ is_missing(role) }} then null
        when regexp_full_match({{ role }}, '[0-9]{1,9}([.]0*)?') then {{ role }}::double::bigint
        else {{ bad_value(source, role, 'a count. Write a whole number, 0 or more') }}
    end
{%- endmacro %}


{% macro as_date(source, role) -%}
    case
        when {{ is_missing(role) }} then null
        when regexp_full_match({{ role }}, '[0-9]{4}-[0-9]{2}-[0-9]{2}([ T].*)?')
            and try_cast({{ role }}[:10] as date) is not null
            then {{ role }}[:10]::date
        else {{ bad_value(source, role, 'a date. Write it as 2024-01-31') }}
    end
{%- endmacro %}


{% macro is_missing(role) -%}
    ({{ role }} is null or lower({{ role }}) in ('na', 'n/a', 'nan', 'null'))
{%- endmacro %}


{% macro bad_value(source, role, expected) -%}
    {%- set problem = "'''' || left(" ~ role ~ ", 60) || ''' is not " ~ expected ~ ".'" -%}
    {{ input_error(cell_name(source, role) ~ ' || ' ~ problem) }}
{%- endmacro %}


{% macro cell_name(source, role) -%}
    {{ quote_text(source['file']) }} || ', data row ' || source_row || ', column '
        || {{ column_name(source, role) }} || ': '
{%- endmacro %}


{% macro column_name(source, role) -%}
    {%- set columns = source['roles'].get(role, {}).get('columns', []) -%}
    {{ quote_text("'" ~ columns | join("' with '") ~ "'") }}
{%- endmacro %}


{% macro is_set(source, role) -%}
    {{ return(source['roles'].get(role, {}).get('columns', []) | length > 0) }}
{%- endmacro %}
