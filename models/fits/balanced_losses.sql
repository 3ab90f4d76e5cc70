{{ config(materialized='view') }}

-- noqa: disable=AM04
with factors as (
    select
        {% for effect, factor in [('frequency', 'frequency_factor'), ('size', 'loss_factor')] %}
            balances.{{ factor }} * list_product([1::double] || [
                {{ effect_of_choice('band', effect, 'losses') }} for band in balances.choices
            ]) as {{ factor }},
        {% endfor %}
        losses.*
    from {{ ref('predicted_losses') }} as losses
    inner join {{ ref('fitted_balances') }} as balances on losses.peril = balances.peril
)

select
    * exclude (frequency_factor, loss_factor) replace (
        loss_rate * frequency_factor as loss_rate,
        [knot * loss_factor for knot in knots] as knots,
        tail_scale * loss_factor as tail_scale
    )
from factors
