select distinct
    premiums.segment,
    premiums.level,
    premiums.expected_loss,
    premiums.expected_loss * exp(-doubts.experience_fall) as lower_bound,
    premiums.expected_loss * exp(doubts.experience_rise) as upper_bound,
    premiums.level_order
from {{ ref('segment_premiums') }} as premiums
inner join {{ ref('segment_levels') }} as levels
    on premiums.segment = levels.segment and premiums.level = levels.level
inner join {{ ref('segment_doubts') }} as doubts on levels.segment_id = doubts.segment_id
order by premiums.segment, premiums.level_order
