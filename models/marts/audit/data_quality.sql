{#- Laid out as quality_checks is, but these rows are only counted, not listed. -#}
{%- set counted = [
    ('policies_read', ref('policy_exposures'), 'true', 'claim_amount', 'all priced'),
    ('losses_read', ref('losses'), 'not is_added', 'recorded_amount', 'used, or set aside as below'),
    ('losses_used', ref('losses'), "status = 'used'", 'amount', 'counted, after any cap'),
    ('losses_other_snapshots', ref('losses'), "status = 'other_snapshot'", 'recorded_amount',
        'set aside, since only the last value of a claim by the valuation date counts'),
    ('holdout', ref('policy_exposures'), 'is_holdout', 'claim_amount',
        'priced, but left out of the fit'),
    ('totals_and_notes', 'file_rows', 'is_skipped and repeat is null', '0', 'skipped'),
    ('payments_added_up', 'file_rows', "repeat = 'added'", 'amount',
        'added to the first row of their claim'),
] -%}

with file_rows as (
    {{ skipped_file_rows() }}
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
select
    'valuation_date_inferred' as check_name,
    is_inferred::bigint as row_count,
    0::double as amount,
    'taken as ' || coalesce(valuation_date::varchar, 'none')
    || ', the last day in the claims. Set valuation_date if that is wrong' as action
from {{ ref('valuation') }}
union all
{{ repeated_id_part() }}
union all
{% for name in ['factor_may_leak', 'factor_may_be_exposure'] %}
    select
        '{{ name }}' as check_name,
        coalesce(max(row_count), 0) as row_count,
        0::double as amount,
        coalesce(
            string_agg(factor || ' ' || reason, '; ' order by factor)
            || '. Remove it from factors, or give it trusted: true',
            'fitted on'
        ) as action
    from {{ ref('factor_doubts') }}
    where check_name = '{{ name }}'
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
