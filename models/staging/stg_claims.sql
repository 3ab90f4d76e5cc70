{{ config(materialized='view') }}

-- depends_on: {{ ref('libraries') }}
select
    source_row,
    claim_id,
    policy_id,
    amount,
    peril,
    date as claim_date,
    report_date,
    as_at
from {{ ref('raw_claims') }}
where not is_skipped
