{{ config(materialized='view') }}

{%- set paid, expected = ref('risk_peril_payments'), ref('risk_expected_loss') %}
{% if book_layout()['has_cover'] %}
    {%- set known = 'null::double' if book_layout()['is_claims_only'] else '1' %}
    select
        risk_id,
        peril,
        {{ known }} * payments as frequency,
        coalesce(cost / nullif(payments, 0), 0) as mean_severity,
        {{ known }} * cost as pure_premium,
        payments as claims_per_year
    from {{ paid }}
{% else %}
    select
        risk_id,
        'all' as peril,
        frequency,
        mean_severity,
        pure_premium,
        claims_per_year
    from {{ expected }}
{% endif %}
