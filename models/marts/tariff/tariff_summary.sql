-- depends_on: {{ ref('risk_premiums') }}
with policies as (
    select
        priced.*,
        premiums.premium as technical_premium,
        premiums.pure_premium,
        abs(priced.tariff_premium / nullif(premiums.premium, 0) - 1) as distance,
        outcomes.is_modelled and outcomes.is_holdout and premiums.premium > 0 as is_tested,
        outcomes.exposure,
        outcomes.observed_exposure,
        outcomes.claim_amount,
        -- A control is put back as it was, to compare with what happened.
        observed.pure_premium / nullif(premiums.pure_premium, 0) as as_observed
    from {{ ref('commercial_premiums') }} as priced
    inner join {{ ref('policy_exposures') }} as outcomes on priced.policy_id = outcomes.policy_id
    inner join {{ ref('risk_premiums') }} as premiums
        on priced.risk_id = premiums.risk_id and priced.scenario = premiums.scenario
    inner join {{ ref('risk_expected_loss') }} as observed
        on outcomes.{{ observed_risk() }} = observed.risk_id
),

book as (
    select
        policies.scenario,
        {{ exact_sum('exposure * pure_premium') }}
        / {{ exact_sum('exposure * technical_premium') }} as pure_share,
        {% for name in ['technical', 'tariff', 'indicated', 'commercial'] %}
            {{ exact_sum('in_force_exposure * ' ~ name ~ '_premium') }} as {{ name }}_premium,
        {% endfor %}
        {{ exact_sum('exposure * distance') }}
        / {{ exact_sum('if(distance is null, 0, exposure)') }} as mean_distance,
        quantile_disc(policies.distance, 0.95) as high_distance,
        count(*) filter (
            where policies.in_force_exposure > 0
            and policies.indicated_premium > policies.loaded_premium
        ) as policies_at_minimum,
        count(*) filter (
            where policies.in_force_exposure > 0
            and policies.commercial_premium <> policies.indicated_premium
        ) as policies_capped
    from policies
    group by policies.scenario
),

-- Tweedie deviances at power 1.5. Each premium is first brought down to the expected loss's level.
holdout as (
    select
        {% for name in ['technical', 'tariff'] %}
            policies.{{ name }}_premium * policies.as_observed
            * book.pure_share as {{ name }}_mean,
            4 * policies.observed_exposure / sqrt({{ name }}_mean) * pow(
                sqrt(policies.claim_amount / policies.observed_exposure) - sqrt({{ name }}_mean), 2
            ) as {{ name }}_deviance,
        {% endfor %}
        tariff_deviance - technical_deviance as gap
    from policies
    cross join book
    where policies.is_tested and policies.observed_exposure > 0
),

scores as (
    select
        {{ exact_sum('technical_deviance') }} / count(*) as technical_deviance,
        {{ exact_sum('tariff_deviance') }} / count(*) as tariff_deviance,
        sqrt(
            greatest({{ exact_sum('gap * gap') }} - pow({{ exact_sum('gap') }}, 2) / count(*), 0)
            / nullif(count(*) * (count(*) - 1), 0)
        ) as deviance_gap_std_error
    from holdout
),

sizes as (
    select
        max(relativity) filter (where table_order = 0) as base_rate,
        count(distinct table_order) filter (where table_order > 0 and factor_2 is null)
            as one_way_tables,
        count(distinct table_order) filter (where factor_2 is not null) as two_way_tables
    from {{ ref('tariff_cells') }}
)

select
    book.scenario,
    sizes.base_rate,
    sizes.one_way_tables,
    sizes.two_way_tables,
    book.mean_distance,
    book.high_distance,
    scores.technical_deviance,
    scores.tariff_deviance,
    scores.deviance_gap_std_error,
    book.technical_premium,
    book.tariff_premium,
    book.indicated_premium,
    book.commercial_premium,
    changes.rate_change as indicated_rate_change,
    changes.capped_rate_change,
    book.policies_at_minimum,
    book.policies_capped,
    changes.lower_bound,
    changes.upper_bound,
    if(loads.is_set, loads.large_loss_load, null) as large_loss_load
from book
cross join scores
cross join sizes
cross join {{ ref('large_loss_load') }} as loads
inner join {{ ref('segment_indication') }} as changes on changes.segment = 'portfolio'
