{{ config(materialized='view') }}

-- depends_on: {{ ref('with_dates') }}
select
    measure,
    yearly_rate,
    std_error,
    applied_rate,
    claims,
    mean_loss_date,
    trended_to
from {{ ref('trend_estimates') }}
where peril is null and yearly_rate is not null
