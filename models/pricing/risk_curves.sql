{{ config(materialized='view') }}

select
    curves.risk_id,
    curves.basis,
    grids.levels,
    curves.knots,
    grids.levels[-1] as tail_start,
    curves.knots[-1] as threshold,
    curves.tail_scale,
    curves.tail_shape,
    grids.max_amount
from {{ ref('predicted_severity') }} as curves
inner join {{ ref('severity_grids') }} as grids on curves.basis = grids.basis
