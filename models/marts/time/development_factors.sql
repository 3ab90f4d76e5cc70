{{ config(materialized='view') }}

-- depends_on: {{ ref('with_dates') }}
select
    peril,
    measure,
    age_months,
    first_loss_date,
    last_loss_date,
    age_to_age,
    to_ultimate,
    source,
    claims,
    largest_change,
    std_error,
    link_months
from {{ ref('development') }}
where is_applied and segment is null and measure <> 'geometric_mean_claim'
order by peril nulls first, measure, age_months
