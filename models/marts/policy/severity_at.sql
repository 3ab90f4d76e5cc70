{{ config(materialized='table_macro', meta={'parameters': 'level', 'example_arguments': '0.95'}) }}

with arguments as (
    select {{ checked_argument('level', 'between 0 and 1 - 1e-15', 'from 0 to below 1') }} as asked
    where {{ is_own_warehouse() }}
),

looked_up as (
    select
        *,
        {{ curve_quantile('asked') }} as quantile
    from {{ ref('risk_curves') }}
    cross join arguments
),

risks as (
    select
        risk_id,
        basis,
        quantile,
        {{ curve_tvar('asked', 'quantile') }} as tvar
    from looked_up
)

select
    policies.policy_id,
    risks.basis,
    risks.quantile,
    risks.tvar
from risks
inner join {{ ref('policy_exposures') }} as policies on risks.risk_id = policies.risk_id
