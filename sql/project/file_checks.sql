{# True, unless an id repeats: then the build stops and shows a few of them. #}
{% macro ids_are_unique(relation, source, role) -%}
    {%- set message -%}
        {{ quote_text(source['file']) }} || ': column ' || {{ column_name(source, role) }}
        || ' must identify each row, but ' || count(*) || ' of its values repeat, such as '
        || array_to_string(list(id order by id)[:3], ', ')
        || '. Remove the repeats, or list more columns under id.'
    {%- endset -%}
    (
        select case when count(*) = 0 then true else {{ input_error(message) }} end
        from (
            select {{ role }} as id from {{ relation }}
            where {{ role }} is not null
            group by {{ role }}
            having count(*) > 1
        )
    )
{%- endmacro %}


{# True, unless the last row is the sum of the others: that would be read as one huge claim. #}
{% macro has_no_totals_row(relation, source, role) -%}
    {%- set message -%}
        {{ quote_text(source['file']) }} || ': the last value in column '
        || {{ column_name(source, role) }} || ' is the sum of the others. Remove the totals row.'
    {%- endset -%}
    (
        select
            case
                when count(*) > 2 and abs(sum(value) / arg_max(value, source_row) - 2) < 1e-6
                    then {{ input_error(message) }}
                else true
            end
        from (select source_row, try_cast({{ role }} as double) as value from {{ relation }})
        where value <> 0
    )
{%- endmacro %}
