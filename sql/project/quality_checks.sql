{#
    The cleaning rules. Each is its name, the rows it looks at, which of them it touches, the
    amount concerned, and what is done. data_quality counts them, and data_quality_rows lists them.
#}
{% macro quality_checks() -%}
    {{ return([
        ('inflation_added', 'losses', "status = 'used' and uncapped_amount <> recorded_amount",
            'uncapped_amount - recorded_amount', 'added, before any cap'),
        ('inflation_without_date', 'losses',
            "status = 'used' and is_inflated and loss_date is null",
            'recorded_amount', 'used as recorded'),
        ('losses_above_cap', 'losses', 'amount < uncapped_amount', 'uncapped_amount - amount',
            'the part above claim_cap is set aside'),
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
        ('exposure_zero', 'policies', 'has_exposure and recorded_exposure = 0', 'claim_amount',
            'priced, but left out of the fit and given no weight'),
        ('exposure_negative', 'policies', 'recorded_exposure < 0', 'claim_amount',
            'priced, but left out of the fit and given no weight'),
        ('exposure_missing', 'policies', 'recorded_exposure is null', 'claim_amount',
            'priced, but left out of the fit and given no weight'),
        ('exposure_below_minimum', 'policies', 'exposure > 0 and not is_modelled', 'claim_amount',
            'priced, but left out of the fit'),
        ('charged_premium_unusable', 'policies',
            'has_charges and exposure > 0 and not coalesce(charged_premium > 0, false)',
            'claim_amount', 'left out of dislocation and of the implied confidence'),
        ('factor_missing', 'policies', 'has_missing_factor', 'claim_amount',
            'a level of its own; a number takes the training median'),
        ('level_pooled', 'policies', 'has_pooled_level', 'claim_amount',
            'priced with the other rare levels, or as the base level'),
        ('level_unseen', 'policies', 'has_unseen_level', 'claim_amount', 'priced as a rare level'),
        ('outside_training_range', 'policies', 'is_outside_training_range', 'claim_amount',
            'priced at the nearest end of the range'),
    ]) }}
{%- endmacro %}
