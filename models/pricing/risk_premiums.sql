{{ config(materialized='view') }}

with premiums as (
    {{ quantile_premiums(ref('solved_scenarios'), ref('risk_expected_loss'), ref('risk_curves')) }}
)

select
    risk_id,
    scenario,
    {{ premium_columns('premiums') }}
from premiums
