-- noqa: disable=AM04
with paired as (
    select
        curves.*,
        losses.amount,
        losses.is_censored
    from {{ ref('holdout_losses') }} as losses
    inner join {{ ref('risk_curves') }} as curves
        on losses.risk_id = curves.risk_id and losses.basis = curves.basis
    where losses.weight = 1{{ " and losses.basis = 'per_claim'" if book_layout()['is_compound'] }}
    union all
    select
        *,
        false as is_censored
    from ({{ curves_on_grids(ref('holdout_totals'), ref('published_grids'), ['amount']) }})
)

select
    * exclude (is_censored),
    amount >= max_amount or is_censored as is_capped
from paired
where max_amount > 0
