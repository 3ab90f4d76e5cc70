-- depends_on: {{ ref('dated_claims') }}
-- depends_on: {{ ref('dated_policies') }}
{%- set undated = [] if book_layout()['has_dates'] else ['claims', 'periods'] %}
with losses as (
    select
        *,
        {{ book_layout()['is_inflated'] | lower }} as is_inflated,
        {{ book_layout()['is_developed'] | lower }} as is_developed,
        {{ book_layout()['is_ground_up'] | lower }} as is_ground_up
    from {{ ref('losses') }}
),

loss_totals as (
    select
        policy_id,
        {{ exact_sum('recorded_amount') }} as total,
        count_if(is_added) as added_count
    from losses
    where status <> 'other_snapshot'
    group by policy_id
),

file_rows as (
    {{ skipped_file_rows() }}
),

{% if not undated %}
    claims as (
        select * from {{ ref('dated_claims') }}
        where is_current
    ),

    periods as (
        select
            dated.* exclude (claim_amount),
            null::varchar as claim_id,
            cleaned.claim_amount
        from {{ ref('dated_policies') }} as dated
        inner join {{ ref('policy_exposures') }} as cleaned on dated.policy_id = cleaned.policy_id
    ),
{% endif %}

policies as materialized (
    select
        cleaned.policy_id,
        null::varchar as claim_id,
        cleaned.exposure,
        cleaned.observed_exposure,
        cleaned.charged_premium,
        {{ book_layout()['has_charges'] | lower }} as has_charges,
        {{ book_layout()['has_exposure'] | lower }} as has_exposure,
        cleaned.claim_count,
        cleaned.paid_claim_count,
        cleaned.claim_amount,
        cleaned.is_modelled,
        recorded.exposure as recorded_exposure,
        recorded.claim_count as recorded_count,
        recorded.claim_amount as recorded_total,
        coalesce(loss_totals.total, 0) as claims_total,
        coalesce(loss_totals.added_count, 0) as added_count,
        {{ 'recorded.spans is not null' if book_layout()['has_periods'] else 'true' }}
            as has_earned,
        {% if book_layout()['has_groups'] and book_layout()['is_held_out_by_column'] %}
            recorded.group_id is not null
            and count(distinct cleaned.is_holdout) over (partition by recorded.group_id) > 1
                as is_group_split,
        {% else %}
            false as is_group_split,
        {% endif %}
        risks.has_missing_factor,
        risks.has_pooled_level,
        risks.has_unseen_level,
        risks.is_outside_training_range,
        cleaned.risk_id not in (select covers.risk_id from {{ ref('risk_covers') }} as covers)
            as has_no_cover,
        flags.is_deductible_below_data,
        flags.is_limit_above_data
    from {{ ref('policy_exposures') }} as cleaned
    inner join {{ policy_rows() }} as recorded on cleaned.policy_id = recorded.policy_id
    inner join {{ ref('risk_features') }} as risks on cleaned.risk_id = risks.risk_id
    left join {{ ref('risk_cover_flags') }} as flags on cleaned.risk_id = flags.risk_id
    left join loss_totals on cleaned.policy_id = loss_totals.policy_id
)

{% for name, rows, condition, amount, action in quality_checks() if rows not in undated %}
    select
        '{{ name }}' as check_name,
        policy_id,
        claim_id,
        {{ amount }} as amount,
        {{ 'file_row' if rows == 'file_rows' else 'null::bigint' }} as file_row
    from {{ rows }}
    where {{ condition }}
    {% if not loop.last %}union all{% endif %}
{% endfor %}
order by all
