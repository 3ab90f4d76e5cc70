{{ mismatches({
    'policies': (total('1', 'raw_policies'), total('1', 'stg_policies')),
    'claim counts': (raw_total('claim_count', 'raw_policies'), total('claim_count', 'stg_policies')),
    'policy totals': (
        raw_total('claim_amount', 'raw_policies'), total('claim_amount', 'stg_policies')
    ),
    'claims': (total('1', 'raw_claims'), total('1', 'stg_claims')),
    'claim amounts': (raw_total('amount', 'raw_claims'), total('amount', 'stg_claims')),
}) }}
