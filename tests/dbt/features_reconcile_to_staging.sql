{%- set has_claim_rows = book_layout()['reads_claim_rows'] -%}
{%- set from_claims = total('amount', 'stg_claims') -%}
{%- set totals = book_layout().get('peril_totals', []) | map('last') | list -%}
{%- set columns = totals or ['0' if has_claim_rows else 'claim_amount'] -%}
{%- set from_policies = total('list_sum([' ~ columns | join(', ') ~ '])', 'stg_policies') -%}

{{ mismatches({
    'recorded amounts': (
        'coalesce((' ~ from_claims ~ '), 0) + coalesce((' ~ from_policies ~ '), 0)',
        total('recorded_amount', 'losses')
    ),
    'used amounts': (total('amount', 'losses'), total('claim_amount', 'policy_exposures')),
    'used claims': (total('claim_count', 'losses'), total('paid_claim_count', 'policy_exposures')),
}) }}
