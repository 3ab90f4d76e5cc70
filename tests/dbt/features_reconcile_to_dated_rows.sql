{%- set rows = policy_rows() -%}
{#- In a claims-only book, a claim's other snapshots are no risks. -#}
{%- set read = rows if book_layout()['is_claims_only'] else ref('stg_policies') -%}

{{ mismatches({
    'policies': ('select count(*) from ' ~ read, total('1', 'policy_exposures')),
    'exposure': (
        'select sum(exposure) from ' ~ rows ~ ' where exposure > 0',
        total('exposure', 'policy_exposures')
    ),
}) }}
