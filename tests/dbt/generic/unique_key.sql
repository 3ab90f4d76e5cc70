{# A column in `optional` is part of the key too, but may be null. #}
{% test unique_key(model, columns, optional=[]) %}
    select {{ (columns + optional) | join(', ') }}
    from {{ model }}
    group by all
    having count(*) > 1{% for column in columns %} or {{ column }} is null{% endfor %}
{% endtest %}
