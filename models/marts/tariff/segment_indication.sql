with policies as (
    select
        *,
        -- In a book with no charge at all, no row is left out for the lack of one.
        if(
            charged_premium > 0 or count(charged_premium) over () = 0, in_force_exposure, 0
        ) as years
    from {{ ref('commercial_premiums') }}
    where in_force_exposure > 0
),

totals as (
    {{ sum_by_segment('policies', [], {
        'exposure': 'years',
        'indicated_premium': 'years * indicated_premium',
        'commercial_premium': 'years * commercial_premium',
        'current_premium': 'years * charged_premium',
        'uncharged_premium': '(in_force_exposure - years) * commercial_premium',
        'moves_with_cost':
            'if(indicated_premium > loaded_premium, 0, years * (tariff_premium + large_losses))',
    }) }}
),

changes as (
    select
        totals.*,
        totals.indicated_premium / totals.current_premium - 1 as rate_change,
        totals.moves_with_cost / (1 - terms.commission - terms.profit) / totals.current_premium
            as reach,
        ln((1 + loads.large_loss_load) / (1 + loads.lower_bound)) as load_fall,
        ln((1 + loads.upper_bound) / (1 + loads.large_loss_load)) as load_rise,
        sqrt(pow(doubts.portfolio_fall, 2) + pow(load_fall, 2)) as fall,
        sqrt(pow(doubts.portfolio_rise, 2) + pow(load_rise, 2)) as rise
    from totals
    inner join {{ ref('segment_doubts') }} as doubts on totals.segment_id = doubts.segment_id
    cross join {{ ref('tariff_terms') }} as terms
    cross join {{ ref('large_loss_load') }} as loads
)

select
    segment,
    level,
    exposure,
    current_premium,
    indicated_premium,
    commercial_premium,
    rate_change,
    rate_change + reach * (exp(-fall) - 1) as lower_bound,
    rate_change + reach * (exp(rise) - 1) as upper_bound,
    commercial_premium / current_premium - 1 as capped_rate_change,
    uncharged_premium,
    level_order
from changes
order by segment, level_order
