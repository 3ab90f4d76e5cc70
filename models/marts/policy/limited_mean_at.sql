{{ config(materialized='table_macro', meta={'parameters': 'amount', 'example_arguments': '1000'}) }}

with arguments as (
    select {{ checked_argument('amount', "between 0 and 'infinity'", '0 or more') }} as asked
    where {{ is_own_warehouse() }}
),

{% set is_before_terms = book_layout()['has_cover'] %}
{% set covered = ref('covered_curves') %}
{% if is_before_terms %}
    by_peril as (
        select
            *,
            asked - smallest_deductible as excess
        from {{ covered }}
        cross join arguments
    ),
{% endif %}

risks as (
    {% if is_before_terms %}
        select
            risk_id,
            'per_claim' as basis,
            {{ ordered_sum('loss_rate * (' ~ whole_limited_mean('excess') ~ ')') }}
            / {{ ordered_sum('loss_rate') }} as limited_mean,
            {{ ordered_sum('loss_rate * ' ~ loss_exceedance('excess')) }}
            / {{ ordered_sum('loss_rate') }} as exceedance_prob
        from by_peril
        group by risk_id
        union all
    {% endif %}
    select
        curves.risk_id,
        curves.basis,
        {{ curve_limited_mean('asked') }} as limited_mean,
        {{ curve_exceedance('asked') }} as exceedance_prob
    from {{ ref('risk_curves') }} as curves
    cross join arguments
    {% if is_before_terms %}where curves.basis = 'per_policy'{% endif %}
)

select
    policies.policy_id,
    risks.basis,
    risks.limited_mean,
    risks.exceedance_prob
from risks
inner join {{ ref('policy_exposures') }} as policies on risks.risk_id = policies.risk_id
