{{ config(materialized='view') }}

with paid as (
    {{ paid_between(ref('covered_curves'), 'own_deductible', 'own_deductible + own_limit') }}
)

select
    risk_id,
    peril,
    payments,
    cost
from paid
