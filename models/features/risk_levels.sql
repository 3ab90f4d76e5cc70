select
    risks.risk_id,
    {% for factor in book_factors() %}
        {{ factor['column'] }}_levels.segment_id as {{ factor['column'] }},
    {% endfor %}
    book.segment_id as portfolio
from {{ ref('risk_features') }} as risks
inner join {{ ref('segment_levels') }} as book on book.factor = 'portfolio'
{% for factor in book_factors() %}
    {%- set levels_alias = factor['column'] ~ '_levels' %}
    left join {{ ref('segment_levels') }} as {{ levels_alias }}
        on
            {{ levels_alias }}.factor = '{{ factor['column'] }}'
            and risks.{{ factor['column'] }}_level = {{ levels_alias }}.level
{% endfor %}
order by risks.risk_id
