select
    risk_id,
    basis
from {{ ref('risk_curves') }}
where not coalesce(
    list_count(knots) = len(levels)
    -- One fall makes the rest infinite. Sorting to compare takes four times as long.
    and threshold = list_reduce(  -- noqa: LT01
        knots, lambda low, knot: if(knot >= low, knot, 'inf'::double)  -- noqa: PRS
    )
    and (knots[1] > 0 or max_amount = 0)
    and isfinite(threshold)
    and threshold <= max_amount
    and isfinite(tail_scale)
    and tail_scale >= 0
    and isfinite(tail_shape)
    and (tail_shape < 1 or isfinite(max_amount)),
    false
)
