with records as (
    {{ candidate_records('deciles', 'model_rankings') }}
),

totals as (
    select
        *,
        sum(actual::decimal(38, 15)) over (
            partition by slot, basis, candidate, ranking order by decile desc
        )::double as captured
    from records
),

wholes as (
    select
        *,
        nullif(max(captured) over (partition by slot, basis, candidate, ranking), 0) as whole
    from totals
)

select
    slot,
    basis,
    candidate,
    model,
    is_published,
    ranking,
    decile,
    volume,
    actual,
    expected,
    10 * actual / whole as lift,
    captured / whole as capture,
    sample
from wholes
order by slot, basis, candidate, position
