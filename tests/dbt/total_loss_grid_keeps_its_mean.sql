-- The curves in Python and the transform, against the closed forms in SQL.
select
    segment,
    level
from {{ ref('portfolio_risk') }}
where not coalesce(abs(grid_mean - expected_loss) <= 0.01 * expected_loss + 1e-9, false)
