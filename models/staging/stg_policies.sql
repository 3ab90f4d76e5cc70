{%- set file = book_source('policies') -%}
{%- set empty_id -%}
    {{ cell_name(file, 'policy_id') }} || 'the id is empty. Fill it in, or remove the row.'
{%- endset -%}

select
    source_row,
    {% if is_set(file, 'policy_id') %}
        coalesce(policy_id, {{ input_error(empty_id) }}) as policy_id,
    {% else %}
        source_row::varchar as policy_id,
    {% endif %}
    {{ as_number(file, 'exposure') if is_set(file, 'exposure') else '1::double' }} as exposure,
    {{ as_count(file, 'claim_count') }} as claim_count,
    {{ as_number(file, 'claim_amount') }} as claim_amount,
    {{ as_number(file, 'charged_premium') }} as charged_premium,
    {{ as_date(file, 'date') }} as policy_date,
    {% for factor in book_factors() %}
        {% if factor['kind'] == 'numeric' %}
            {{ as_number(file, factor['column']) }} as {{ factor['column'] }},
        {% else %}
            {{ factor['column'] }},
        {% endif %}
    {% endfor %}
    holdout_label
from {{ ref('raw_policies') }}
where
    {{ ids_are_unique(ref('raw_policies'), file, 'policy_id') }}
    and {{ has_no_totals_row(ref('raw_policies'), file, 'exposure') }}
    and {{ has_no_totals_row(ref('raw_policies'), file, 'claim_amount') }}
