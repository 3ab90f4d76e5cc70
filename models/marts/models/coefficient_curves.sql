with records as (
    {{ candidate_records('coefficients') }}
)

select
    slot,
    basis,
    candidate,
    model,
    is_published,
    factor,
    level,
    base_level,
    quantile_level,
    estimate,
    std_error,
    lower_bound,
    upper_bound
from records
where quantile_level is not null and status = 'estimated'
order by slot, basis, candidate, position
