select
    tests.check_name,
    tests.sample,
    segments.segment,
    segments.level,
    tests.actual,
    tests.expected,
    tests.std_error,
    tests.status,
    tests.row_count,
    segments.level_order
from {{ ref('segment_back_tests') }} as tests
inner join {{ ref('segment_levels') }} as segments on tests.segment_id = segments.segment_id
order by tests.sample desc, tests.position asc, segments.segment asc, segments.level_order asc
