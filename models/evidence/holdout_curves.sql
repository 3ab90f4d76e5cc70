-- noqa: disable=AM04
with paired as (
    select
        curves.*,
        losses.amount
    from {{ ref('holdout_losses') }} as losses
    inner join {{ ref('risk_curves') }} as curves
        on losses.risk_id = curves.risk_id and losses.basis = curves.basis
    where losses.weight = 1{{ " and losses.basis = 'per_claim'" if book_layout()['is_compound'] }}
    union all
    select * from ({{ curves_on_grids(ref('holdout_totals'), ref('severity_grids'), ['amount']) }})
)

select
    *,
    amount >= max_amount as is_capped
from paired
