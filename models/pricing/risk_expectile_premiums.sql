with risks as (
    select
        expected.risk_id,
        terms.scenario,
        terms.tau,
        terms.floor_at_pure_premium,
        expected.pure_premium,
        expectiles.level as tau_i,
        expectiles.expectile
    from {{ ref('risk_expected_loss') }} as expected
    cross join {{ ref('scenario_terms') }} as terms
    left join {{ ref('risk_expectiles') }} as expectiles
        on expected.risk_id = expectiles.risk_id and terms.scenario = expectiles.scenario
    cross join {{ ref('expectile_settings') }}
),

at_gamma_one as (
    {{ loaded_premiums('(select *, 1 as gamma from risks)', 'expectile') }}
),

solved as (
    {{ solved_gammas('at_gamma_one', 'expectile') }}
),

with_gamma as (
    select
        risks.*,
        solved.gamma
    from risks
    inner join solved on risks.scenario = solved.scenario
),

priced as (
    {{ loaded_premiums('with_gamma', 'expectile') }}
)

select * from priced
order by scenario, risk_id
