{{ config(materialized='table_macro', meta={
    'parameters': 'tau, gamma, floor_at_pure_premium := false',
    'example_arguments': '0.99, 0.1',
}) }}

with arguments as (
    select
        {{ checked_argument('tau', 'between 1e-300 and 1 - 1e-15', 'above 0 and below 1') }} as tau,
        {{ checked_argument('gamma', 'between 0 and 1', 'from 0 to 1') }} as gamma,
        floor_at_pure_premium::boolean as floor_at_pure_premium
    where {{ is_own_warehouse() }}
),

premiums as (
    {{ quantile_premiums('arguments', ref('risk_expected_loss'), ref('risk_curves')) }}
)

select
    policies.policy_id,
    {{ premium_columns('premiums') }}
from premiums
inner join {{ ref('policy_exposures') }} as policies on premiums.risk_id = policies.risk_id
