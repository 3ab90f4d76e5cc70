{{ config(materialized='view') }}

-- noqa: disable=AM04
select
    losses.* replace (
        losses.loss_rate * balances.frequency_factor as loss_rate,
        [knot * balances.loss_factor for knot in losses.knots] as knots,
        losses.tail_scale * balances.loss_factor as tail_scale
    )
from {{ ref('predicted_losses') }} as losses
inner join {{ ref('fitted_balances') }} as balances on losses.peril = balances.peril
