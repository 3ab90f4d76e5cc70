select
    figure,
    parameter
from {{ ref('tail_uncertainty') }}
where not coalesce(
    lower_bound <= estimate and estimate <= upper_bound and isfinite(upper_bound - lower_bound),
    false
)
