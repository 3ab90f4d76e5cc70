{{ config(materialized='view') }}

-- depends_on: {{ ref('with_dates') }}
select
    peril,
    segment as risks,
    measure,
    age_months,
    age_to_age,
    to_ultimate,
    claims
from {{ ref('development') }}
where is_applied and segment is not null and measure <> 'geometric_mean_claim'
order by peril nulls first, measure, risks, age_months
