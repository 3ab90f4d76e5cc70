with recursive levels as (
    select unnest(coalesce(alphas, (select list(alpha) from {{ ref('alphas') }}))) as level
    from {{ ref('expectile_settings') }}
),

asked as (
    select distinct
        means.risk_id,
        means.basis,
        null::varchar as scenario,
        levels.level,
        means.mean_severity as first_guess
    from {{ ref('predicted_mean_severity') }} as means
    cross join levels
    where means.mean_severity > 0
    union all
    select
        expected.risk_id,
        'per_policy' as basis,
        terms.scenario,
        {{ level_given_a_claim('terms.tau', 'expected.no_claim_prob') }} as level,
        expected.mean_severity as first_guess
    from {{ ref('risk_expected_loss') }} as expected
    cross join {{ ref('scenario_terms') }} as terms
    cross join {{ ref('expectile_settings') }}
    where expected.no_claim_prob < terms.tau
),

search as (
    select
        risk_id,
        basis,
        scenario,
        level,
        first_guess as expectile,
        0::double as previous,
        0 as steps
    from asked
    union all
    select
        search.risk_id,
        search.basis,
        search.scenario,
        search.level,
        {{ expectile_step('search.level', 'search.expectile') }} as expectile,
        search.expectile as previous,
        search.steps + 1 as steps
    from search
    inner join {{ ref('risk_curves') }} as curves
        on search.risk_id = curves.risk_id and search.basis = curves.basis
    where abs(search.expectile / search.previous - 1) > 1e-9 and search.steps < 100
)

-- A search that did not settle leaves a null, which a test then refuses.
select
    risk_id,
    basis,
    scenario,
    level,
    case when abs(expectile / previous - 1) <= 1e-9 then expectile end as expectile
from search
where not (abs(expectile / previous - 1) > 1e-9 and steps < 100)
order by basis, scenario, level, risk_id
