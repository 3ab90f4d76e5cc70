select sample
from {{ ref('balance') }}
where is_balanced and not coalesce(abs(actual_over_expected - 1) < 1e-6, false)
union all
select peril as sample
from {{ ref('perils') }}
where is_balanced and not coalesce(abs(training_actual_over_expected - 1) < 1e-6, false)
