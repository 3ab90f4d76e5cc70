select
    rules.peril,
    book.exposure,
    book.expected_loss,
    book.actual_loss,
    rules.claims as training_claims,
    rules.is_simple,
    rules.smallest_deductible,
    nullif(rules.largest_limit, 'infinity'::double) as largest_limit,
    book.training_actual / nullif(book.training_expected, 0) as training_actual_over_expected,
    book.holdout_actual / nullif(book.holdout_expected, 0) as holdout_actual_over_expected,
    coalesce(balances.adjustment, whole.adjustment) as adjustment,
    coalesce(balances.is_balanced, whole.is_balanced) as is_balanced,
    coalesce(balances.share_beyond_data, 0) as share_beyond_data
from {{ ref('peril_rules') }} as rules
inner join {{ ref('peril_experience') }} as book on rules.peril = book.peril
left join {{ ref('fitted_balances') }} as balances on rules.peril = balances.peril
cross join {{ ref('balance') }} as whole
where book.segment = 'portfolio' and whole.sample = 'training'
order by rules.peril
