with policies as (
    select
        priced.*,
        rows.exposure * expected.pure_premium as expected_loss
    from {{ ref('commercial_premiums') }} as priced
    inner join {{ ref('policy_exposures') }} as rows on priced.policy_id = rows.policy_id
    inner join {{ ref('risk_expected_loss') }} as expected on priced.risk_id = expected.risk_id
    where priced.charged_premium > 0
),

book as (
    select
        {{ exact_sum('expected_loss') }} as expected_loss,
        {{ exact_sum('in_force_exposure * loaded_premium') }} as loaded_premium
    from policies
),

figures as (
    select
        years.rate_change as by_loss_ratio,
        years.rate_change + (book.expected_loss - years.trended_loss) / years.on_level_premium
        * (1 + years.large_loss_load) * (1 + years.risk_loading)
        / (1 - years.variable_expense_ratio) as as_expected,
        -- Only the rows in force carry the latest rates.
        (1 + as_expected) / (1 + if(scope.basis = 'in_force', years.unlisted_change, 0)) - 1
            as at_latest_rates,
        book.loaded_premium / changes.current_premium - 1 as in_force,
        changes.rate_change as indicated,
        changes.capped_rate_change as capped
    from {{ ref('rate_indication') }} as years
    cross join book
    cross join {{ ref('portfolio_scope') }} as scope
    inner join {{ ref('segment_indication') }} as changes on changes.segment = 'portfolio'
    where years.year is null and changes.current_premium > 0
),

steps as (
    select
        unnest([0, 1, 2, 3, 4, 5]) as step_order,
        unnest([
            'loss-ratio method',
            'expected in place of actual losses',
            'past rate changes that are not listed',
            'mix of business',
            'minimum premium',
            'cap on change'
        ]) as step,
        unnest([by_loss_ratio, as_expected, at_latest_rates, in_force, indicated, capped])
            as rate_change
    from figures
)

select
    step_order,
    step,
    rate_change - lag(rate_change) over (order by step_order) as effect,
    rate_change
from steps
order by step_order
