{{ config(materialized='view') }}

-- A grid that is fine all the way up has no start of a tail, so its diagnostics take the usual one.
select
    basis,
    levels,
    max_amount,
    case when levels[-1] > 0.999 then 0.9 else levels[-1] end as start
from {{ by_cover('payment_grids', 'severity_grids') }}
