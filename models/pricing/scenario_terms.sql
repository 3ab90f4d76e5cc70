with listed as (
    select unnest(scenarios, recursive := true)
    from {{ ref('book_settings') }}
),

scenarios as (
    select
        name as scenario,
        tau,
        gamma,
        target_loading,
        floor_at_pure_premium
    from listed
    union all
    select
        scenario,
        tau,
        gamma,
        target_loading,
        floor_at_pure_premium
    from {{ ref('default_scenarios') }}
    where not exists (select 1 from listed)
)

select
    scenario,
    tau,
    gamma,
    target_loading,
    floor_at_pure_premium
from scenarios
where not (select is_claims_only from {{ ref('book_settings') }})
