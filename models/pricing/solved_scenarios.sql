with at_gamma_one as (
    select * replace (1 as gamma)
    from {{ ref('scenario_terms') }}
),

premiums as (
    {{ quantile_premiums('at_gamma_one', ref('risk_expected_loss'), ref('risk_curves')) }}
),

solved as (
    {{ solved_gammas('premiums', 'quantile') }}
)

select * from solved
order by scenario
