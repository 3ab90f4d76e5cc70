{{ config(materialized='view') }}

select
    claim_id,
    policy_id,
    amount,
    peril,
    date as claim_date
from {{ ref('raw_claims') }}
where not is_skipped
