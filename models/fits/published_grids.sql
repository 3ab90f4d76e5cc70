{{ config(materialized='view') }}

-- Perils' tails may start at different levels. The diagnostics of their mixture use the highest.
select
    basis,
    levels,
    max_amount,
    coalesce(start, (select max(fitted.start) from {{ ref('severity_grids') }} as fitted)) as start
from {{ ref('payment_grids') }}
