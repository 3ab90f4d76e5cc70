{%- set sums = [
    'exposure', 'earned_premium', 'on_level_premium', 'recorded_loss', 'developed_loss',
    'trended_loss'
] %}
with years as (
    select
        year,
        {% for name in sums %}
            {{ exact_sum(name) }} as {{ name }},
        {% endfor %}
        max(basis) as basis,
        if(grouping(year) = 1, max(unlisted_change), null) as unlisted_change
    from {{ ref('charged_years') }}
    group by rollup (year)
    having year is not null or grouping(year) = 1
)

select
    years.year,
    years.basis,
    years.exposure,
    years.earned_premium,
    years.on_level_premium / years.earned_premium as on_level_factor,
    years.on_level_premium,
    years.recorded_loss,
    years.developed_loss,
    years.trended_loss,
    loads.large_loss_load,
    years.trended_loss * (1 + loads.large_loss_load) / years.on_level_premium as loss_ratio,
    scenarios.loading as risk_loading,
    terms.fixed_expense * years.exposure / years.on_level_premium as fixed_expense_ratio,
    terms.commission + terms.profit as variable_expense_ratio,
    (1 - variable_expense_ratio - fixed_expense_ratio) / (1 + risk_loading)
        as permissible_loss_ratio,
    (loss_ratio * (1 + risk_loading) + fixed_expense_ratio) / (1 - variable_expense_ratio) - 1
        as rate_change,
    years.unlisted_change
from years
cross join {{ ref('tariff_terms') }} as terms
cross join {{ ref('large_loss_load') }} as loads
inner join {{ ref('scenarios') }} as scenarios on terms.scenario = scenarios.scenario
where years.earned_premium > 0
order by years.year nulls last
