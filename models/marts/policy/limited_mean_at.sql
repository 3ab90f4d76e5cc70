{{ config(materialized='table_macro', meta={'parameters': 'amount', 'example_arguments': '1000'}) }}

with arguments as (
    select {{ checked_argument('amount', "between 0 and 'infinity'", '0 or more') }} as asked
    where {{ is_own_warehouse() }}
),

-- One claim is a loss before any terms. A year's total is what is paid.
by_peril as (
    select
        *,
        asked - smallest_deductible as excess
    from {{ ref('loss_curves') }}
    cross join arguments
),

risks as (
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
    select
        curves.risk_id,
        curves.basis,
        {{ curve_limited_mean('asked') }} as limited_mean,
        {{ curve_exceedance('asked') }} as exceedance_prob
    from {{ ref('risk_curves') }} as curves
    cross join arguments
    where curves.basis = 'per_policy'
)

select
    policies.policy_id,
    risks.basis,
    risks.limited_mean,
    risks.exceedance_prob
from risks
inner join {{ ref('policy_exposures') }} as policies on risks.risk_id = policies.risk_id
