{{ config(materialized='view') }}

with compared as (
    select
        policies.risk_id,
        premiums.scenario,
        policies.in_force_exposure as exposure,
        policies.in_force_exposure * policies.current_rate as charged_premium,
        policies.in_force_exposure * premiums.premium as indicated_premium
    from {{ ref('portfolio') }} as policies
    inner join {{ ref('risk_premiums') }} as premiums on policies.risk_id = premiums.risk_id
    cross join {{ ref('with_charges') }}
    where policies.current_rate > 0 and policies.in_force_exposure > 0
),

rebasing as (
    select
        scenario,
        {{ exact_sum('charged_premium') }} / {{ exact_sum('indicated_premium') }} as factor
    from compared
    group by scenario
)

select
    compared.*,
    compared.indicated_premium * rebasing.factor as rebased_premium
from compared
inner join rebasing on compared.scenario = rebasing.scenario
