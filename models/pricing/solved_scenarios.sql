{%- set out_of_reach -%}
    format(
        'Scenario ''{}'' cannot load the book by {:g}%: at tau {:g}, even gamma 1 adds {:.1f}%. '
        || 'Raise tau or lower target_loading, under scenarios in the book file.',
        scenario, 100 * target_loading, tau, 100 * loading_at_gamma_one / expected_loss
    )
{%- endset -%}

with at_gamma_one as (
    select * replace (1 as gamma)
    from {{ ref('scenario_terms') }}
    where target_loading is not null
),

premiums as (
    {{ quantile_premiums('at_gamma_one', ref('risk_expected_loss'), ref('risk_curves')) }}
),

totals as (
    select
        premiums.scenario,
        {{ exact_sum('risks.exposure * premiums.pure_premium') }} as expected_loss,
        {{ exact_sum('risks.exposure * premiums.safety_loading') }} as loading_at_gamma_one
    from premiums
    inner join {{ ref('risk_totals') }} as risks on premiums.risk_id = risks.risk_id
    group by premiums.scenario
),

solved as (
    select
        terms.*,
        totals.expected_loss,
        totals.loading_at_gamma_one,
        coalesce(
            terms.gamma,
            {{ solved_gamma('terms.target_loading', 'expected_loss', 'loading_at_gamma_one') }}
        ) as solution
    from {{ ref('scenario_terms') }} as terms
    left join totals on terms.scenario = totals.scenario
    order by terms.scenario
)

select
    scenario,
    tau,
    case when solution <= 1 then solution else {{ input_error(out_of_reach) }} end as gamma,
    target_loading,
    floor_at_pure_premium
from solved
