with alphas as (
    select alpha from {{ ref('alphas') }}
    union
    select 0.5 as alpha
),

predicted as (
    select
        curves.risk_id,
        curves.basis,
        curves.amount,
        alphas.alpha,
        {{ curve_quantile('alphas.alpha') }} as quantile
    from {{ ref('holdout_curves') }} as curves
    cross join alphas
),

-- Knots keep eight digits, so an amount that agrees to seven is a tie.
totals as (
    {{ sum_by_segment('predicted', ['basis', 'alpha'], {
        'claims': '1',
        'below': '(amount < quantile * (1 - 1e-7))::integer',
        'at_or_below': '(amount <= quantile * (1 + 1e-7))::integer',
        'pinball_total': '(amount - quantile) * (alpha - (amount < quantile)::integer)',
    }) }}
)

select
    segment,
    level,
    basis,
    alpha,
    round(claims)::bigint as claim_count,
    round(below) / round(claims) as share_below,
    round(at_or_below) / round(claims) as share_at_or_below,
    sqrt(alpha * (1 - alpha) / claims) as std_error,
    pinball_total / claims as pinball_loss,
    round(below)::bigint as below_count,
    round(at_or_below)::bigint as at_or_below_count,
    pinball_total,
    level_order
from totals
order by segment, level_order, basis, alpha
