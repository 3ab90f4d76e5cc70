{{ config(materialized='table_macro', meta={'parameters': 'amount', 'example_arguments': '1000'}) }}

with arguments as (
    select {{ checked_argument('amount', "between 0 and 'infinity'", '0 or more') }} as asked
    where {{ is_own_warehouse() }}
),

risks as (
    select
        curves.risk_id,
        curves.basis,
        {{ curve_limited_mean('asked') }} as limited_mean,
        {{ curve_exceedance('asked') }} as exceedance_prob
    from {{ ref('risk_curves') }} as curves
    cross join arguments
)

select
    policies.policy_id,
    risks.basis,
    risks.limited_mean,
    risks.exceedance_prob
from risks
inner join {{ ref('policy_exposures') }} as policies on risks.risk_id = policies.risk_id
