{%- set file = book_source('claims') -%}

select
    source_row,
    claim_id,
    policy_id,
    {{ as_number(file, 'amount') }} as amount
from {{ ref('raw_claims') }}
where
    {{ ids_are_unique(ref('raw_claims'), file, 'claim_id') }}
    and {{ has_no_totals_row(ref('raw_claims'), file, 'amount') }}
