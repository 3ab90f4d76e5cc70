select sample
from {{ ref('balance') }}
where is_balanced and not coalesce(abs(actual_over_expected - 1) < 1e-6, false)
