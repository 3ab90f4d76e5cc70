{{ config(materialized='view') }}

-- depends_on: {{ ref('with_dates') }}
select
    peril,
    measure,
    yearly_rate,
    std_error,
    own_rate,
    applied_rate,
    claims,
    mean_loss_date,
    trended_to
from {{ ref('trend_estimates') }}
where peril is not null
