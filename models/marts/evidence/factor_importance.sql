select
    slot,
    basis,
    model,
    factor,
    deviance_rise,
    std_error,
    greatest(deviance_rise, 0) / nullif(
        sum(greatest(deviance_rise, 0)::decimal(38, 15)) over (partition by slot, basis), 0
    ) as share,
    deviance
from {{ ref('shuffled_factors') }}
order by slot asc, basis asc, deviance_rise desc, factor asc
