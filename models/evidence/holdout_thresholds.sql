{{ config(materialized='view') }}

select
    curves.basis,
    asked.level::double as threshold_level,
    curves.amount,
    curves.is_capped,
    curves.tail_shape as published_shape,
    {{ curve_quantile('asked.level::double') }} as threshold
from {{ ref('holdout_curves') }} as curves
cross join (values (0.7), (0.8), (0.85), (0.9), (0.95), (0.98)) as asked (level)
