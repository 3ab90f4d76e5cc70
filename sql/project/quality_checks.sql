{#
    The cleaning rules. Each is its name, the rows it looks at, which of them it touches, the
    amount concerned, and what is done. data_quality counts them, and data_quality_rows lists them.
#}
{% macro quality_checks() -%}
    {{ return([
        ('development_added', 'losses', "status = 'used' and developed_amount <> recorded_amount",
            'developed_amount - recorded_amount', 'added, before inflation and any cap'),
        ('development_without_date', 'losses',
            "status = 'used' and is_developed and loss_date is null",
            'recorded_amount', 'taken as fully developed'),
        ('inflation_added', 'losses', "status = 'used' and uncapped_amount <> developed_amount",
            'uncapped_amount - developed_amount', 'added, before any cap'),
        ('inflation_claims_added', 'losses', 'is_added', 'uncapped_amount',
            'stand for the losses that inflation lifts over a deductible'),
        ('inflation_without_date', 'losses',
            "status = 'used' and is_inflated and loss_date is null",
            'recorded_amount', 'used as recorded'),
        ('losses_above_cap', 'losses', 'amount < payable_amount', 'payable_amount - amount',
            'the part above claim_cap is set aside'),
        ('losses_above_limit', 'losses', 'not is_ground_up and payable_amount <> uncapped_amount',
            'uncapped_amount - payable_amount', 'taken as paid at the limit; the rest is set aside'),
        ('losses_outside_terms', 'losses', 'is_ground_up and payable_amount <> uncapped_amount',
            'uncapped_amount - payable_amount', 'the part that the terms do not pay is set aside'),
        ('losses_under_deductible', 'losses', "status = 'under_deductible'", 'recorded_amount',
            'not counted as claims, since they pay nothing'),
        ('losses_not_covered', 'losses', "status = 'not_covered'", 'recorded_amount',
            'set aside, since the policy is not covered for their peril'),
        ('losses_after_valuation', 'losses', "status = 'after_valuation'", 'recorded_amount',
            'set aside, since they were not known on the valuation date'),
        ('losses_outside_periods', 'losses', "status = 'outside_periods'", 'recorded_amount',
            'set aside, since the policy was not on cover on that day'),
        ('losses_outside_experience', 'losses', "status = 'outside_experience'", 'recorded_amount',
            'set aside with the cover of that time, as experience says'),
        ('losses_absent', 'losses', "status = 'absent'", 'recorded_amount',
            'taken as nil, as claims.absent says'),
        ('losses_in_events', 'losses', "status = 'event'", 'recorded_amount',
            'kept out of the fits; a load stands for them'),
        ('losses_without_policy', 'losses', "status = 'no_policy'", 'recorded_amount', 'set aside'),
        ('losses_negative', 'losses', "status = 'negative'", 'recorded_amount', 'set aside'),
        ('losses_nil', 'losses', "status = 'nil'", 'recorded_amount', 'not counted as claims'),
        ('losses_without_amount', 'losses', "status = 'missing'", 'recorded_amount',
            'not counted as claims'),
        ('repeated_id_copies', 'file_rows', "repeat = 'copy'", 'amount',
            'set aside, since an earlier row says the same'),
        ('repeated_id_conflicts', 'file_rows', "repeat = 'conflict'", 'amount',
            'set aside and not priced, since rows with the same id differ'),
        ('claims_with_placeholder_date', 'claims', 'has_placeholder_date', 'amount',
            'the date is taken as missing'),
        ('claims_reported_before_loss', 'claims', 'is_reported_before_loss', 'amount',
            'taken as reported on the day of the loss'),
        ('claims_with_coarse_date', 'claims', 'loss_months > 0', 'amount',
            'taken as lost on any day of that year, quarter or month'),
        ('claims_valued_before_loss', 'claims', 'is_valued_before_loss', 'amount',
            'that value is taken to date from the loss'),
        ('claims_not_in_last_valuation', 'claims', 'is_absent', 'amount',
            'taken to keep their last value'),
        ('claims_with_late_history', 'claims', 'starts_late', 'amount',
            'counted, but the step to that valuation is left out of the chain ladder'),
        ('claims_with_period_guessed', 'claims', 'is_period_guessed', 'amount',
            'having no loss date, put in the last period begun by their report, or the longest'),
        ('policy_with_placeholder_date', 'periods', 'has_placeholder_date', 'claim_amount',
            'the date is taken as missing'),
        ('period_without_start', 'periods', 'has_no_start', 'claim_amount',
            'priced, but earns no exposure and takes no dated claim'),
        ('period_ends_before_start', 'periods', 'ends_before_start', 'claim_amount',
            'priced, but earns no exposure and takes no dated claim'),
        ('period_without_end', 'periods', 'is_open', 'claim_amount',
            'on cover until the next period or the valuation date'),
        ('period_overlapped', 'periods', 'is_overlapped', 'claim_amount',
            'shared days go to the period that starts last. If each shares one, set end_is_exclusive'),
        ('period_past_valuation', 'periods', 'is_past_valuation', 'claim_amount',
            'earned up to the valuation date'),
        ('group_split_by_holdout', 'policies', 'is_group_split', 'claim_amount',
            'held out as holdout.column says, which flatters the scores of what they share'),
        ('claim_count_disagrees', 'policies', 'recorded_count <> paid_claim_count - added_count',
            'claim_amount', 'claims with a positive amount are counted instead'),
        ('claim_amount_disagrees', 'policies', 'abs(recorded_total - claims_total) > 0.005',
            'recorded_total - claims_total', 'the claims file is used'),
        ('claim_count_above_cap', 'policies', 'claim_count < paid_claim_count', 'claim_amount',
            'the count is cut to max_claim_count; amounts are kept'),
        ('exposure_zero', 'policies', 'has_exposure and recorded_exposure = 0 and has_earned', 'claim_amount',
            'priced, but left out of the fit and given no weight'),
        ('exposure_negative', 'policies', 'recorded_exposure < 0', 'claim_amount',
            'priced, but left out of the fit and given no weight'),
        ('exposure_missing', 'policies', 'recorded_exposure is null', 'claim_amount',
            'priced, but left out of the fit and given no weight'),
        ('exposure_below_minimum', 'policies', 'observed_exposure > 0 and not is_modelled', 'claim_amount',
            'priced, but left out of the fit'),
        ('charged_premium_unusable', 'policies',
            'has_charges and exposure > 0 and not coalesce(charged_premium > 0, false)',
            'claim_amount', 'left out of dislocation and of the implied confidence'),
        ('no_peril_covered', 'policies', 'has_no_cover', 'claim_amount', 'priced at 0'),
        ('deductible_below_data', 'policies', 'is_deductible_below_data', 'claim_amount',
            'priced too low, since no training policy shows the losses that small'),
        ('limit_above_data', 'policies', 'is_limit_above_data', 'claim_amount',
            'priced by extending the tail past every training limit'),
        ('factor_missing', 'policies', 'has_missing_factor', 'claim_amount',
            'a level of its own; a number takes the training median'),
        ('level_pooled', 'policies', 'has_pooled_level', 'claim_amount',
            'priced with the other rare levels, or as the base level'),
        ('level_unseen', 'policies', 'has_unseen_level', 'claim_amount',
            'priced as a rare level, or as its parent'),
        ('outside_training_range', 'policies', 'is_outside_training_range', 'claim_amount',
            'priced at the nearest end of the range'),
    ]) }}
{%- endmacro %}


{# A claims-only book may read its one file into both raw tables. -#}
{% macro skipped_file_rows() -%}
    {%- set layout = book_layout() -%}
    select policy_id, claim_id, coalesce(amount, 0) as amount, file_row, repeat, is_skipped
    from {{ ref('raw_claims') }}
    where is_skipped
    union all
    select policy_id, null, coalesce(claim_amount, 0), file_row, repeat, is_skipped
    from {{ ref('raw_policies') }}
    where {{ 'false' if layout['is_claims_only'] and layout['reads_claim_rows'] else 'is_skipped' }}
{%- endmacro %}


{#
    A row of data_quality. Of a composite id's parts, the one with most values most likely names the
    policy. If it repeats, one policy's rows can fall on both sides of the holdout.
#}
{% macro repeated_id_part() -%}
    {%- set policies = ref('stg_policies') -%}
    select
        'id_part_repeats' as check_name,
        coalesce(max(shared), 0)::bigint as row_count,
        0::double as amount,
        'rows that share ' || coalesce(max(part), 'part of their id')
        || ' may fall on both sides of the holdout, which flatters its scores. Set policies.group'
            as action
    from (
        select null::varchar as part, 0 as shared, 0 as distinct_values
        {%- for place, name in book_layout()['id_parts'] %}
        union all
        select {{ quote_text(name) }}, coalesce(sum(ids) filter (ids > 1), 0), count(*)
        from (
            select count(distinct policy_id) as ids
            from {{ policies }}
            group by regexp_extract_all(policy_id, '(?:\\.|[^|\\])+')[{{ place }}]
        )
        {%- endfor %}
        order by distinct_values desc, part
        limit 1
    )
{%- endmacro %}
