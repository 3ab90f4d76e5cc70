with effects as (
    {{ effect_records() }}
)

select
    slot,
    basis,
    candidate,
    model,
    is_published,
    factor,
    value,
    relativity,
    lower_bound,
    upper_bound,
    base_value
from effects
where kind = 'curve'
order by slot, basis, candidate, position
