select
    risk_id,
    count(*) as policy_count,
    {{ exact_sum('exposure') }} as exposure,
    sum(claim_count)::bigint as claim_count,
    {{ exact_sum('claim_amount') }} as actual_loss,
    {{ exact_sum('charged_premium') }} as charged_premium
from {{ ref('policy_exposures') }}
group by risk_id
order by risk_id
