-- Under its own tail, each excess's cumulative hazard is standard exponential.
-- Where a total's knots go further than the claim's, its tail is still read from the claim's t0.
with curves as (
    select
        curves.*,
        grids.start
    from {{ ref('holdout_curves') }} as curves
    inner join {{ ref('published_grids') }} as grids on curves.basis = grids.basis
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
    {% if book_layout()['cuts_losses'] %}
        -- A product-limit estimate, since the limits stop different claims at different points.
        (sum(
            if(is_capped, 0, ln(1 + 1 / (excess_count + 1 - rank)))::decimal(38, 15)
        ) over (partition by basis order by rank))::double as theoretical,
    {% else %}
        -ln(1 - rank / (excess_count + 1)) as theoretical,
    {% endif %}
    observed,
    amount,
    is_capped
from ranked
order by basis, rank
