{{ config(materialized='view') }}

select
    covers.risk_id,
    bool_or(perils.is_simple) as has_simple_peril,
    bool_or(covers.policy_limit > perils.largest_limit) as is_limit_above_data,
    bool_or(covers.deductible < perils.smallest_deductible) as is_deductible_below_data
from {{ ref('risk_covers') }} as covers
inner join {{ ref('peril_rules') }} as perils on covers.peril = perils.peril
where
    perils.is_simple
    or covers.policy_limit > perils.largest_limit
    or covers.deductible < perils.smallest_deductible
group by covers.risk_id
