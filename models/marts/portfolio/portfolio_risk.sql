with levels as (
    select probability as alpha
    from {{ ref('portfolio_levels') }}
    where return_period is null
),

further_levels as (
    select alpha from levels
    except
    select alpha from {{ ref('alphas') }}
),

at_further_levels as (
    {{ tail_risk('annual', 'further_levels') }}
),

further_sums as (
    {{ sum_by_segment('at_further_levels', ['alpha'], {
        'var': 'weight * var',
        'tvar': 'weight * tvar',
    }) }}
),

standalone as (
    select
        segment,
        level,
        alpha,
        weighted_var as var,
        weighted_tvar as tvar
    from {{ ref('segment_tail_risk') }}
    where basis = 'annual'
    union all
    select
        segment,
        level,
        alpha,
        var,
        tvar
    from further_sums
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
    shocks.total_shock
from {{ ref('loss_distributions') }} as totals
inner join levels on totals.probability = levels.alpha
inner join {{ ref('segment_means') }} as means on totals.segment_id = means.segment_id
inner join standalone
    on
        means.segment = standalone.segment
        and means.level = standalone.level
        and levels.alpha = standalone.alpha
inner join {{ ref('segment_shocks') }} as shocks on totals.segment_id = shocks.segment_id
cross join {{ ref('portfolio_terms') }} as terms
where totals.curve = 'aggregate'
order by means.segment, means.level_order, levels.alpha
