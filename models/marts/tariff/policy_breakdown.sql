{{ config(materialized='view') }}

with looked_up as (
    select
        policies.policy_id,
        unnest(tariffs.cells) as cell_id,
        unnest(tariffs.steps) as premium
    from {{ ref('policy_exposures') }} as policies
    inner join {{ ref('risk_tariffs') }} as tariffs on policies.risk_id = tariffs.risk_id
),

added as (
    select
        policy_id,
        unnest([0, 1, 2, 3, 4, 5]) as place,
        unnest([
            '(large loss load)',
            '(fixed expense)',
            '(commission)',
            '(profit)',
            '(minimum premium)',
            '(cap on change)'
        ]) as step,
        unnest([
            large_losses,
            expense,
            commission_amount,
            profit_amount,
            indicated_premium - loaded_premium,
            commercial_premium - indicated_premium
        ]) as amount,
        unnest([
            tariff_premium + large_losses,
            tariff_premium + large_losses + expense,
            tariff_premium + large_losses + expense + commission_amount,
            loaded_premium,
            indicated_premium,
            commercial_premium
        ]) as premium
    from {{ ref('commercial_premiums') }}
)

select
    looked_up.policy_id,
    cells.table_order as step_order,
    cells.table_name as step,
    cells.level,
    case when cells.table_order > 0 then cells.relativity end as relativity,
    case when cells.table_order = 0 then cells.relativity end as amount,
    looked_up.premium
from looked_up
inner join {{ ref('tariff_cells') }} as cells on looked_up.cell_id = cells.cell_id
union all
select
    added.policy_id,
    added.place + loads.is_set::integer
    + (select max(table_order) from {{ ref('tariff_cells') }}) as step_order,
    added.step,
    null as level,
    null as relativity,
    added.amount,
    added.premium
from added
cross join {{ ref('large_loss_load') }} as loads
where added.place > 0 or loads.is_set
