with totals as (
    {{ sum_by_segment(ref('policy_changes'), ['scenario'], {
        'policies': '1',
        'exposure': 'exposure',
        'charged_premium': 'charged_premium',
        'indicated_premium': 'indicated_premium',
        'rebased_premium': 'rebased_premium',
    }) }}
)

select
    segment,
    level,
    scenario,
    round(policies)::bigint as policy_count,
    exposure,
    charged_premium,
    indicated_premium,
    rebased_premium,
    indicated_premium / charged_premium - 1 as change,
    rebased_premium / charged_premium - 1 as rebased_change,
    level_order
from totals
order by scenario, segment, level_order
