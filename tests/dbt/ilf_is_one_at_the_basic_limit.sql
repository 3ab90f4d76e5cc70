select
    segment,
    level
from {{ ref('ilf_curves') }}
group by segment, level
having count(*) filter (where policy_limit = basic_limit and ilf = 1) <> 1
