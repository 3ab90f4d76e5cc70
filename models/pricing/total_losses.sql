-- A segment gains the book's added spread, in proportion to the error in its own expected loss.
with errors as (
    select
        means.segment_id,
        means.curve_loss * (doubts.portfolio_fall + doubts.portfolio_rise) as error,
        error / nullif(max(if(means.segment = 'portfolio', error, 0)) over (), 0) as share
    from {{ ref('segment_means') }} as means
    inner join {{ ref('segment_doubts') }} as doubts on means.segment_id = doubts.segment_id
),

spreads as (
    select *
    from {{ ref('tail_intervals') }}
    where figure = 'added_spread'
),

totals as (
    select
        totals.segment_id,
        totals.probability,
        totals.amount,
        totals.tvar,
        totals.grid_mean,
        max(if(totals.probability <= 0.5, totals.amount, 0))
            over (partition by totals.segment_id) as middle,
        coalesce(spreads.centre * errors.share, 0) as added
    from {{ ref('loss_distributions') }} as totals
    inner join errors on totals.segment_id = errors.segment_id
    asof left join spreads on totals.probability >= spreads.parameter
    where totals.curve = 'aggregate'
)

select
    * exclude (middle, added),
    max(case
        when amount = 0 then 0
        when probability >= 0.5 then middle + sqrt(pow(amount - middle, 2) + pow(added, 2))
        -- On the log scale, so that no total is negative.
        else middle * exp(-sqrt(pow(ln(middle / amount), 2) + pow(added / middle, 2)))
    end) over (partition by segment_id order by probability) as predictive_amount
from totals
order by segment_id, probability
