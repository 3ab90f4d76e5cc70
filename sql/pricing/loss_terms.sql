{#
    Closed forms on a peril's loss, measured from its smallest deductible. They read the columns of
    loss_curves: those of a severity curve, and a far tail that takes over at max_amount.

    far_chance               that a loss passes max_amount; 0 where there is no far tail
    far_scale, far_shape     of the generalised Pareto tail from there on
#}

{# Adds far_chance and far_scale, so that the far tail carries on from the near one. #}
{% macro with_far_tail(curves) -%}
    select
        *,
        case
            when isinf(max_amount) then 0 else {{ tail_exceedance('max_amount - threshold') }}
        end as far_chance,
        tail_scale + tail_shape * (max_amount - threshold) as far_scale
    from {{ curves }}
{%- endmacro %}


{# P(Y > amount). #}
{% macro loss_exceedance(amount) -%}
    case
        when isinf({{ amount }}) then 0
        when {{ amount }} < max_amount then {{ curve_exceedance(amount) }}
        when far_chance = 0 then 0
        else {{ tail_exceedance(amount ~ ' - max_amount', 'far') }}
    end
{%- endmacro %}


{# E(Y - amount)+. #}
{% macro loss_stop_loss(amount) -%}
    case
        when isinf({{ amount }}) then 0
        when far_chance = 0 then {{ curve_stop_loss(amount) }}
        else {{ curve_stop_loss(amount) }}
            + {{ tail_stop_loss('greatest(' ~ amount ~ ' - max_amount, 0)', 'far') }}
    end
{%- endmacro %}


{# E min(Y, amount) of the whole loss, given a column with the amount's excess over the floor. #}
{% macro whole_limited_mean(excess) -%}
    smallest_deductible + case
        when {{ excess }} <= knots[1] then {{ excess }}
        else loss_mean - {{ loss_stop_loss(excess) }}
    end
{%- endmacro %}


{#
    Adds to loss curves what they pay in a year from `bottom` to `top`: `payments`, their number,
    and `cost`. If fewer than one loss in a million passes `bottom`, none is taken to.
#}
{% macro paid_between(curves, bottom, top) -%}
    select
        *,
        loss_rate * reach as payments,
        case
            when reach > 0 then loss_rate
                * greatest({{ loss_stop_loss('paid_from') }} - {{ loss_stop_loss('paid_to') }}, 0)
            else 0
        end as cost
    from (
        select *, case when passing >= 1e-6 then passing else 0 end as reach
        from (
            select *, {{ loss_exceedance('paid_from') }} as passing
            from (
                select
                    *,
                    {{ bottom }} - smallest_deductible as paid_from,
                    {{ top }} - smallest_deductible as paid_to
                from {{ curves }}
            )
        )
    )
{%- endmacro %}
