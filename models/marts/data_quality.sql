{#- Each check: its name, the rows it looks at, which it counts, their amount, the action. -#}
{%- set checks = [
    ('policies_read', 'policies', 'true', 'claim_amount', 'all priced'),
    ('losses_read', 'losses', 'true', 'recorded_amount', 'used, or set aside as below'),
    ('losses_used', 'losses', "status = 'used'", 'amount', 'counted, after any cap'),
    ('losses_above_cap', 'losses', "status = 'used' and amount < recorded_amount",
        'recorded_amount - amount', 'the part above claim_cap is set aside'),
    ('losses_without_policy', 'losses', "status = 'no_policy'", 'recorded_amount', 'set aside'),
    ('losses_negative', 'losses', "status = 'negative'", 'recorded_amount', 'set aside'),
    ('losses_nil', 'losses', "status = 'nil'", 'recorded_amount', 'not counted as claims'),
    ('losses_without_amount', 'losses', "status = 'missing'", 'recorded_amount',
        'not counted as claims'),
    ('claim_count_disagrees', 'policies', 'recorded_count <> paid_claim_count', 'claim_amount',
        'claims with a positive amount are counted instead'),
    ('claim_amount_disagrees', 'policies', 'abs(recorded_total - claims_total) > 0.005',
        'recorded_total - claims_total', 'the claims file is used'),
    ('claim_count_above_cap', 'policies', 'claim_count < paid_claim_count', 'claim_amount',
        'the count is cut to max_claim_count; amounts are kept'),
    ('exposure_not_positive', 'policies', 'exposure = 0', 'claim_amount',
        'priced, but left out of the fit and given no weight'),
    ('exposure_below_minimum', 'policies', 'exposure > 0 and not is_modelled', 'claim_amount',
        'priced, but left out of the fit'),
    ('holdout', 'policies', 'is_holdout', 'claim_amount', 'priced, but left out of the fit'),
    ('factor_missing', 'policies', 'has_missing_factor', 'claim_amount',
        'a level of its own; a number takes the training median'),
    ('level_pooled', 'policies', 'has_pooled_level', 'claim_amount',
        'priced with the other rare levels, or as the base level'),
    ('level_unseen', 'policies', 'has_unseen_level', 'claim_amount', 'priced as a rare level'),
    ('outside_training_range', 'policies', 'is_outside_training_range', 'claim_amount',
        'priced at the nearest end of the range'),
] -%}

with losses as (
    select * from {{ ref('losses') }}
),

loss_totals as (
    select
        policy_id,
        {{ exact_sum('recorded_amount') }} as total
    from losses
    group by policy_id
),

policies as materialized (
    select
        cleaned.exposure,
        cleaned.claim_count,
        cleaned.paid_claim_count,
        cleaned.claim_amount,
        cleaned.is_modelled,
        cleaned.is_holdout,
        recorded.claim_count as recorded_count,
        recorded.claim_amount as recorded_total,
        coalesce(loss_totals.total, 0) as claims_total,
        risks.has_missing_factor,
        risks.has_pooled_level,
        risks.has_unseen_level,
        risks.is_outside_training_range
    from {{ ref('policy_exposures') }} as cleaned
    inner join {{ ref('stg_policies') }} as recorded on cleaned.policy_id = recorded.policy_id
    inner join {{ ref('risk_features') }} as risks on cleaned.risk_id = risks.risk_id
    left join loss_totals on cleaned.policy_id = loss_totals.policy_id
)

{% for name, rows, condition, amount, action in checks %}
    select
        '{{ name }}' as check_name,
        count(*) as row_count,
        coalesce({{ exact_sum(amount) }}, 0) as amount,
        '{{ action }}' as action
    from {{ rows }}
    where {{ condition }}
    {% if not loop.last %}union all{% endif %}
{% endfor %}
