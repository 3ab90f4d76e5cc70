-- Under its own tail, each excess's cumulative hazard is standard exponential.
-- Where a total's knots go further than the claim's, its tail is still read from the claim's t0.
with curves as (
    select
        curves.*,
        grids.levels[-1] as start
    from {{ ref('holdout_curves') }} as curves
    inner join {{ ref('severity_grids') }} as grids on curves.basis = grids.basis
),

excesses as (
    select
        basis,
        amount,
        is_capped,
        -ln(nullif(
            case
                when amount >= threshold then {{ tail_exceedance('amount - threshold') }}
                else {{ curve_exceedance('amount') }}
            end,
            0
        ) / (1 - start)) as observed
    from curves
    where amount > ({{ curve_quantile('start') }}) * (1 + 1e-6)
),

ranked as (
    select
        *,
        row_number() over (partition by basis order by observed nulls last, amount) as rank,
        count(*) over (partition by basis) as excess_count
    from excesses
)

select
    basis,
    rank,
    -ln(1 - rank / (excess_count + 1)) as theoretical,
    observed,
    amount,
    is_capped
from ranked
order by basis, rank
