with records as (
    {{ candidate_records('double_lift', 'holdout_scores') }}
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
    published_expected
from records
order by slot, basis, candidate, position
