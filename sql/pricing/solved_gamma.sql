{#
    Each scenario with its gamma: as given, or solved for its target loading. Premium is linear in
    gamma, so the solution is one ratio of sums over `premiums`, which are priced at gamma 1.
#}
{% macro solved_gammas(premiums, measure) -%}
    {%- set out_of_reach -%}
        format(
            'Scenario ''{}'' cannot load the book by {:g}%: at tau {:g}, the whole {{ measure }} '
            || 'adds {:.1f}%. Raise tau or lower target_loading, under scenarios in the book file.',
            scenario, 100 * target_loading, tau, 100 * loading_at_gamma_one / expected_loss
        )
    {%- endset -%}
    with totals as (
        select
            premiums.scenario,
            {{ exact_sum('risks.exposure * premiums.pure_premium') }} as expected_loss,
            {{ exact_sum('risks.exposure * premiums.safety_loading') }} as loading_at_gamma_one
        from {{ premiums }} as premiums
        inner join {{ ref('risk_totals') }} as risks on premiums.risk_id = risks.risk_id
        group by premiums.scenario
    )

    select
        scenario,
        tau,
        case
            when gamma is not null then gamma
            when target_loading = 0 then 0
            when target_loading * expected_loss <= loading_at_gamma_one
                then target_loading * expected_loss / loading_at_gamma_one
            else {{ input_error(out_of_reach) }}
        end as gamma,
        target_loading,
        floor_at_pure_premium
    from {{ ref('scenario_terms') }}
    inner join totals using (scenario)
{%- endmacro %}
