select
    row_number() over (order by factor, level)::integer as segment_id,
    factor,
    segment,
    level,
    row_number() over (
        partition by factor order by level = '(missing)', min(sort_value) nulls last, level
    )::integer as level_order
from {{ ref('risk_segments') }}
group by factor, segment, level
