-- noqa: disable=AM04
select
    curves.*,
    losses.amount,
    losses.amount >= curves.max_amount as is_capped
from {{ ref('holdout_losses') }} as losses
inner join {{ ref('risk_curves') }} as curves
    on losses.risk_id = curves.risk_id and losses.basis = curves.basis
where losses.weight = 1
