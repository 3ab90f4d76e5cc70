{{ config(materialized='view') }}

-- depends_on: {{ ref('with_dates') }}
select
    dated.policy_id,
    dated.policy_number,
    dated.start_date,
    dated.end_date,
    policies.exposure,
    policies.observed_exposure
from {{ ref('dated_policies') }} as dated
inner join {{ ref('policy_exposures') }} as policies on dated.policy_id = policies.policy_id
where {{ book_layout()['has_periods'] | lower }}
