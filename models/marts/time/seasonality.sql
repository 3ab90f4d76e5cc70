{{ config(materialized='view') }}

-- depends_on: {{ ref('with_dates') }}
select
    peril,
    month,
    relativity,
    claims
from {{ ref('seasons') }}
order by peril, month
