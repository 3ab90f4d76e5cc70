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
    basis_function,
    estimate,
    std_error,
    p_value,
    status
from records
where not is_derived
order by slot, basis, candidate, position
