{{ config(materialized='view') }}

-- A grid with fine levels all the way up has no tail start, so its diagnostics use the usual 0.9.
select
    basis,
    levels,
    max_amount,
    case when levels[-1] > 0.999 then 0.9 else levels[-1] end as start
from {{ ref('payment_grids') }}
