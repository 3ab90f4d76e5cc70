with records as (
    {{ candidate_records('wald_tests') }}
)

select
    slot,
    basis,
    candidate,
    model,
    is_published,
    quantile_level,
    kind,
    term,
    statistic,
    degrees_of_freedom,
    p_value
from records
order by slot, basis, candidate, position
