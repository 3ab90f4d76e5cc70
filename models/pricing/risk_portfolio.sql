select
    risk_id,
    {{ exact_sum('in_force_exposure') }} as exposure,
    {{ exact_sum('in_force_exposure * current_rate') }} as current_premium,
    {{ exact_sum('if(current_rate > 0, in_force_exposure, null)') }} as charged_exposure
from {{ ref('portfolio') }}
group by risk_id
order by risk_id
