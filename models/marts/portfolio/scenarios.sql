select
    terms.scenario,
    terms.tau,
    terms.gamma,
    book.expected_loss,
    book.premium,
    book.fallback_count / book.policy_count as fallback_share,
    book.premium / book.expected_loss - 1 as loading,
    terms.target_loading,
    terms.floor_at_pure_premium,
    book.policy_count,
    book.fallback_count,
    book.below_pure_premium_count
from {{ ref('solved_scenarios') }} as terms
inner join {{ ref('segment_premiums') }} as book on terms.scenario = book.scenario
where book.segment = 'portfolio'
order by terms.tau, terms.scenario
