{#
    The book's layout, for the few models whose columns depend on it. It is read when a model
    runs, and Jinja never renders it, so braces in a user's names stay text.
#}
{% macro book_layout() -%}
    {%- set settings = ref('book_settings') -%}
    {%- if not execute -%}
        {{ return({'factors': [], 'sources': {}}) }}
    {%- endif -%}
    {{ return(fromjson(run_query('select layout_json from ' ~ settings)[0][0])) }}
{%- endmacro %}


{% macro book_factors() -%}
    {{ return(book_layout()['factors']) }}
{%- endmacro %}


{% macro book_segments() -%}
    {{ return(book_factors() | selectattr('is_segment') | list) }}
{%- endmacro %}


{% macro book_source(name) -%}
    {{ return(book_layout()['sources'].get(name, {'file': '', 'roles': {}})) }}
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
