{#- Laid out as quality_checks is, but these rows are only counted, not listed. -#}
{%- set counted = [
    ('policies_read', ref('policy_exposures'), 'true', 'claim_amount', 'all priced'),
    ('losses_read', ref('losses'), 'true', 'recorded_amount', 'used, or set aside as below'),
    ('losses_used', ref('losses'), "status = 'used'", 'amount', 'counted, after any cap'),
    ('holdout', ref('policy_exposures'), 'is_holdout', 'claim_amount',
        'priced, but left out of the fit'),
    ('totals_and_notes', 'file_rows', 'is_skipped', '0', 'skipped'),
] -%}

with file_rows as (
    select is_skipped from {{ ref('raw_policies') }}
    union all
    select is_skipped from {{ ref('raw_claims') }}
)

{% for name, rows, condition, amount, action in counted %}
    select
        '{{ name }}' as check_name,
        count(*) as row_count,
        coalesce({{ exact_sum(amount) }}, 0) as amount,
        '{{ action }}' as action
    from {{ rows }}
    where {{ condition }}
    union all
{% endfor %}
{% for name, _, _, _, action in quality_checks() %}
    select
        '{{ name }}' as check_name,
        count(*) as row_count,
        coalesce({{ exact_sum('amount') }}, 0) as amount,
        '{{ action }}' as action
    from {{ ref('data_quality_rows') }}
    where check_name = '{{ name }}'
    {% if not loop.last %}union all{% endif %}
{% endfor %}
