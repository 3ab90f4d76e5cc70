{{ config(materialized='view') }}

-- depends_on: {{ ref('with_dates') }}
select
    peril,
    measured_load,
    applied_load,
    std_error
from {{ ref('event_loads') }}
where measured_load > 0 or applied_load > 0
