with levels as (
    select probability as alpha
    from {{ ref('portfolio_levels') }}
    where return_period is null
),

risks as (
    {{ tail_risk('annual', 'levels') }}
),

in_force as (
    select
        risks.*,
        portfolio.exposure
    from risks
    inner join {{ ref('risk_portfolio') }} as portfolio on risks.risk_id = portfolio.risk_id
    where portfolio.exposure > 0
),

standalone as (
    {{ sum_by_segment('in_force', ['alpha'], {
        'var': 'exposure * var',
        'tvar': 'exposure * tvar',
    }) }}
)

select
    means.segment,
    means.level,
    levels.alpha,
    means.curve_loss as expected_loss,
    totals.amount as var,
    totals.tvar,
    totals.amount - means.curve_loss as margin,
    totals.tvar - means.curve_loss as tvar_margin,
    levels.alpha = 0.995 as is_capital_level,
    levels.alpha = terms.risk_adjustment_level as is_risk_adjustment_level,
    standalone.var as standalone_var,
    standalone.tvar as standalone_tvar,
    standalone.var - totals.amount as var_diversification,
    standalone.tvar - totals.tvar as tvar_diversification,
    means.tariff_loss as tariff_expected_loss,
    totals.grid_mean,
    means.expected_claims,
    terms.frequency_shock,
    means.level_order,
    shocks.total_shock,
    totals.predictive_amount as predictive_var
from {{ ref('total_losses') }} as totals
inner join levels on totals.probability = levels.alpha
inner join {{ ref('segment_means') }} as means on totals.segment_id = means.segment_id
left join standalone
    on totals.segment_id = standalone.segment_id and levels.alpha = standalone.alpha
inner join {{ ref('segment_shocks') }} as shocks on totals.segment_id = shocks.segment_id
cross join {{ ref('portfolio_terms') }} as terms
order by means.segment, means.level_order, levels.alpha
