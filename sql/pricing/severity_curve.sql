{#
    Closed forms on a risk's severity curve. They read these columns, as risk_curves has them:

    levels, knots            the quantile function, linear between knots, from level 0 to t0
    knot_weights             see the macros of these names
    pieces_by_step
    tail_start, threshold    t0 and u: the last level and the last knot
    tail_scale, tail_shape   s and k of the generalised Pareto tail above u
    max_amount               where a claim cap cuts the tail off; infinity without one

    Arguments are repeated in the text, so pass columns rather than long expressions.
#}

{# Q(t), for 0 <= t < 1. It is quicker given a column that holds `piece_at(level)`. #}
{% macro curve_quantile(level, piece=none) -%}
    {%- set i = piece or 'i' -%}
    {%- set between_knots -%}
        knots[{{ i }}] + (knots[{{ i }} + 1] - knots[{{ i }}])
        * ({{ level }} - levels[{{ i }}]) / (levels[{{ i }} + 1] - levels[{{ i }}])
    {%- endset -%}
    case
        when {{ level }} >= tail_start
            then least(threshold + {{ tail_excess_at(level) }}, max_amount)
        when {{ level }} < tail_start
            then {% if piece -%}
                {{ between_knots }}
            {%- else -%}
                [{{ between_knots }} for i in [{{ piece_holding(level, 'levels') }}]][1]
            {%- endif %}
    end
{%- endmacro %}


{# P(Y > amount). A point mass at the amount itself does not count. #}
{% macro curve_exceedance(amount) -%}
    case
        when {{ amount }} >= max_amount then 0
        when {{ amount }} >= threshold then {{ tail_exceedance(amount ~ ' - threshold') }}
        when {{ amount }} < knots[1] then 1
        else [
            1 - levels[i] - (levels[i + 1] - levels[i])
                * ({{ amount }} - knots[i]) / (knots[i + 1] - knots[i])
            for i in [{{ piece_holding(amount, 'knots') }}]
        ][1]
    end
{%- endmacro %}


{#
    E(Y - amount)+. Below u it is the trapezoid rule on the knots' excesses, which is exact but for
    the one piece that the amount cuts; there the rule counts a sliver too much.
#}
{% macro curve_stop_loss(amount) -%}
    case
        when {{ amount }} >= max_amount then 0
        when {{ amount }} >= threshold then {{ capped_tail_stop_loss(amount ~ ' - threshold') }}
        when {{ amount }} <= knots[1] then {{ curve_mean() }} - {{ amount }}
        else
            list_dot_product(knot_weights, [greatest(knot - {{ amount }}, 0) for knot in knots])
            - [
                (levels[i + 1] - levels[i]) * (knots[i + 1] - {{ amount }})
                    * ({{ amount }} - knots[i]) / (knots[i + 1] - knots[i]) / 2
                for i in [{{ piece_holding(amount, 'knots') }}]
            ][1]
            + {{ capped_tail_stop_loss('0') }}
    end
{%- endmacro %}


{% macro curve_mean() -%}
    (list_dot_product(knot_weights, knots) + {{ capped_tail_stop_loss('0') }})
{%- endmacro %}


{# E min(Y, amount). #}
{% macro curve_limited_mean(amount) -%}
    case
        when {{ amount }} <= knots[1] then {{ amount }}
        else {{ curve_mean() }} - {{ curve_stop_loss(amount) }}
    end
{%- endmacro %}


{#
    The mean of the quantiles above a level, given the quantile there. The form holds inside a
    point mass too. With `claim_prob`, the loss is 0 unless there is a claim.
#}
{% macro curve_tvar(level, quantile, claim_prob='1') -%}
    ({{ quantile }} + {{ claim_prob }} * {{ curve_stop_loss(quantile) }} / (1 - {{ level }}))
{%- endmacro %}


{#
    E(Y - quantile)+, and much quicker than curve_stop_loss, where the quantile's level and piece are
    known. It also reads the column weights_above.
#}
{% macro stop_loss_at_level(level, quantile, piece) -%}
    {%- set in_tail = '(1 - ' ~ level ~ ') * ' ~ tail_mean_excess(quantile ~ ' - threshold') -%}
    case
        when {{ quantile }} >= max_amount then 0
        when {{ level }} >= tail_start then {{ less_beyond_the_cap(in_tail) }}
        when {{ quantile }} >= threshold then {{ capped_tail_stop_loss('0') }}
        else greatest(
            list_dot_product(weights_above[{{ piece }}], knots)
            + (levels[{{ piece }} + 1] - {{ level }}) * (knots[{{ piece }} + 1] + {{ quantile }}) / 2
            - (1 - {{ level }}) * {{ quantile }},
            0
        ) + {{ capped_tail_stop_loss('0') }}
    end
{%- endmacro %}


{# The i with edges[i] <= value < edges[i + 1]. #}
{% macro piece_holding(value, edges) -%}
    list_position([edge > {{ value }} for edge in {{ edges }}], true) - 1
{%- endmacro %}


{# The piece that holds a level: looked up, unless a knot lies between the step and the level. #}
{% macro piece_at(level) -%}
    {%- set guess = 'pieces_by_step[floor(200 * ' ~ level ~ ')::integer + 1]' -%}
    case
        when {{ level }} >= levels[{{ guess }} + 1] then {{ piece_holding(level, 'levels') }}
        else {{ guess }}
    end
{%- endmacro %}


{# The piece that holds each level from 0 to 1, in steps of 1 / 200. #}
{% macro pieces_by_step(levels) -%}
    [{{ piece_holding('step / 200', levels) }} for step in range(201)]
{%- endmacro %}


{# Each knot's weight in the trapezoid rule. The last one also carries the slab from t0 to 1. #}
{% macro knot_weights(levels) -%}
    [
        coalesce(({{ levels }}[i] + {{ levels }}[i + 1]) / 2, 1)
        - ({{ levels }}[greatest(i - 1, 1)] + {{ levels }}[i]) / 2
        for i in range(1, len({{ levels }}) + 1)
    ]
{%- endmacro %}


{# For each piece, the knot_weights of the curve from the top of that piece on. #}
{% macro weights_above(levels) -%}
    [
        list_concat([0::double for knot in range(piece)], {{ knot_weights(levels ~ '[piece + 1:]') }})
        for piece in range(1, len({{ levels }}))
    ]
{%- endmacro %}


{# E(Y | Y > amount), or the amount itself where the curve ends below it. #}
{% macro curve_mean_beyond(amount) -%}
    ({{ amount }} + coalesce(
        {{ curve_stop_loss(amount) }} / nullif({{ curve_exceedance(amount) }}, 0), 0
    ))
{%- endmacro %}
