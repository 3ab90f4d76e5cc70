select
    peril,
    parameter as amount,
    observed,
    centre as expected,
    lower_bound,
    upper_bound
from {{ ref('tail_intervals') }}
where figure = 'claims_above'
order by peril, amount
