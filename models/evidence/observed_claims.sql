{{ config(materialized='view') }}

-- depends_on: {{ ref('risk_peril_losses') }}
{%- set is_restated = book_layout()['has_controls'] and not book_layout()['cuts_losses'] %}
-- A total of several claims does not show their sizes.
with claims as (
    select
        policies.risk_id,
        policies.{{ observed_risk() }} as observed_id,
        losses.amount,
        losses.peril,
        losses.deductible,
        losses.deductible + losses.over_deductible as loss,
        losses.is_censored
    from {{ ref('losses') }} as losses
    inner join {{ ref('policy_exposures') }} as policies on losses.policy_id = policies.policy_id
    where losses.status = 'used' and losses.claim_count = 1
)

{% if is_restated %}
    -- These stand beside the prices, so they too are brought to the controls' level.
    select
        claims.risk_id,
        least(
            claims.amount * priced.mean_severity / observed.mean_severity,
            {{ book_layout()['claim_cap'] or 'null' }}
        ) as amount,
        claims.peril,
        claims.deductible,
        claims.loss * priced.mean_severity / observed.mean_severity as loss,
        claims.is_censored
    from claims
    inner join {{ ref('risk_peril_losses') }} as priced
        on claims.risk_id = priced.risk_id and claims.peril = priced.peril
    inner join {{ ref('risk_peril_losses') }} as observed
        on claims.observed_id = observed.risk_id and claims.peril = observed.peril
{% else %}
    select * exclude (observed_id) from claims
{% endif %}
