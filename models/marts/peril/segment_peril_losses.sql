select
    segment,
    level,
    peril,
    exposure,
    expected_loss,
    actual_loss,
    expected_claims,
    round(claims)::bigint as claim_count,
    level_order
from {{ ref('peril_experience') }}
order by peril, segment, level_order
