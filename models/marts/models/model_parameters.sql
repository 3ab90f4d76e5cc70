with records as (
    {{ candidate_records('parameters') }}
)

select
    slot,
    basis,
    candidate,
    model,
    is_published,
    parameter,
    value
from records
order by slot, basis, candidate, position
