with records as (
    {{ candidate_records('double_lift', 'model_rankings') }}
)

select
    slot,
    basis,
    candidate,
    model,
    decile,
    volume,
    actual,
    expected,
    published_expected,
    sample
from records
order by slot, basis, candidate, position
