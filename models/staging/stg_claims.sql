{{ config(materialized='view') }}

-- depends_on: {{ ref('libraries') }}
select
    source_row,
    claim_id,
    policy_id,
    {% if book_layout()['has_increments'] %}
        round(sum(amount) over (partition by claim_id order by as_at), 8) as amount,
    {% else %}
        amount,
    {% endif %}
    peril,
    event,
    date as claim_date,
    report_date,
    as_at
from {{ ref('raw_claims') }}
where not is_skipped
