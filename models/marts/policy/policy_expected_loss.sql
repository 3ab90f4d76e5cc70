{{ config(materialized='view') }}

select
    policies.policy_id,
    expected.frequency,
    expected.no_claim_prob,
    expected.mean_severity,
    expected.pure_premium,
    risks.has_missing_factor,
    risks.has_pooled_level,
    risks.has_unseen_level,
    risks.is_outside_training_range,
    expected.dispersion,
    coalesce(flags.has_simple_peril, false) as has_simple_peril,
    coalesce(flags.is_limit_above_data, false) as is_limit_above_data
from {{ ref('policy_exposures') }} as policies
inner join {{ ref('risk_expected_loss') }} as expected on policies.risk_id = expected.risk_id
inner join {{ ref('risk_features') }} as risks on policies.risk_id = risks.risk_id
left join {{ ref('risk_cover_flags') }} as flags on policies.risk_id = flags.risk_id
