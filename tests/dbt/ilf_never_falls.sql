select
    segment,
    level,
    policy_limit
from {{ ref('ilf_curves') }}
qualify ilf < lag(ilf) over (partition by segment, level order by policy_limit) - 1e-9
