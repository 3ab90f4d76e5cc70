with priced as (
    select
        totals.*,
        premiums.* exclude (risk_id)
    from {{ ref('risk_premiums') }} as premiums
    inner join {{ ref('risk_totals') }} as totals on premiums.risk_id = totals.risk_id
),

totals as (
    {{ sum_by_segment('priced', ['scenario'], {
        'policy_count': 'policy_count',
        'exposure': 'exposure',
        'expected_loss': 'exposure * pure_premium',
        'premium': 'exposure * premium',
        'actual_loss': 'actual_loss',
        'claim_count': 'claim_count',
        'charged_premium': 'charged_premium',
        'fallback_count': 'if(is_fallback, policy_count, 0)',
        'below_pure_premium_count': 'if(is_below_pure_premium, policy_count, 0)',
    }) }}
)

select
    segment,
    level,
    scenario,
    exposure,
    expected_loss,
    premium,
    actual_loss,
    charged_premium,
    round(policy_count)::bigint as policy_count,
    round(claim_count)::bigint as claim_count,
    round(fallback_count)::bigint as fallback_count,
    round(below_pure_premium_count)::bigint as below_pure_premium_count,
    level_order
from totals
order by scenario, segment, level_order
