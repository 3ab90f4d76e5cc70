{{ config(materialized='view') }}

with quantiles as (
    select
        curves.*,
        asked.level::double as threshold_level,
        1 - (1 - threshold_level) / 4 as rarer_level,
        1 - (1 - threshold_level) / 16 as rarest_level,
        {{ curve_quantile('threshold_level') }} as start_amount,
        {{ curve_quantile('rarer_level') }} as rarer,
        {{ curve_quantile('rarest_level') }} as rarest
    from {{ ref('holdout_curves') }} as curves
    cross join (values (0.7), (0.8), (0.85), (0.9), (0.95), (0.98)) as asked (level)
)

select
    basis,
    threshold_level,
    amount,
    is_capped,
    -- Among the knots, it is the shape of the Pareto through three quantiles.
    case
        when
            threshold_level < tail_start and start_amount < rarer and rarer < rarest
            and rarest < max_amount
            then log(4, (rarest - rarer) / (rarer - start_amount))
        else tail_shape
    end as published_shape,
    start_amount as threshold
from quantiles
