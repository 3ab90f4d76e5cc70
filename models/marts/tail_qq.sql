-- Under its own tail, each excess's cumulative hazard is standard exponential.
with excesses as (
    select
        basis,
        amount,
        is_capped,
        -ln(
            nullif({{ tail_exceedance('amount - threshold') }}, 0) / (1 - tail_start)
        ) as observed
    from {{ ref('holdout_curves') }}
    where amount > threshold * (1 + 1e-6)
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
