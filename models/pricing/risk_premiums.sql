{{ config(materialized='view') }}

with premiums as (
    {{ quantile_premiums(ref('solved_scenarios'), ref('risk_expected_loss'), ref('risk_curves')) }}
)

select
    premiums.risk_id,
    premiums.scenario,
    {{ premium_columns('premiums') }}
from premiums
