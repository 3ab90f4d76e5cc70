select
    peril,
    amount,
    observed,
    expected,
    lower_bound,
    upper_bound
from {{ ref('claims_above') }}
order by peril, amount
