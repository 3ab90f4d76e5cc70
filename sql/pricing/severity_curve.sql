{#
    Closed forms on a risk's severity curve. They read these columns, as risk_curves has them:

    levels, knots            the quantile function, linear between knots, from level 0 to t0
    tail_start, threshold    t0 and u: the last level and the last knot
    tail_scale, tail_shape   s and k of the generalised Pareto tail above u
    max_amount               where a claim cap cuts the tail off; infinity without one

    Arguments are repeated in the text, so pass columns rather than long expressions.
#}

{# Q(t), for 0 <= t < 1. #}
{% macro curve_quantile(level) -%}
    case
        when {{ level }} >= tail_start
            then least(threshold + {{ tail_excess_at(level) }}, max_amount)
        when {{ level }} < tail_start then [
            knots[i] + (knots[i + 1] - knots[i])
                * ({{ level }} - levels[i]) / (levels[i + 1] - levels[i])
            for i in [len([passed for passed in levels if passed <= {{ level }}])]
        ][1]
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
            for i in [len([passed for passed in knots if passed <= {{ amount }}])]
        ][1]
    end
{%- endmacro %}


{# E(Y - amount)+: trapezoids under the knots, the slab up to u, and the tail above u. #}
{% macro curve_stop_loss(amount) -%}
    case
        when {{ amount }} >= max_amount then 0
        when {{ amount }} >= threshold then {{ capped_tail_stop_loss(amount ~ ' - threshold') }}
        else
            list_sum([
                (levels[i + 1] - levels[i]) * case
                    when knots[i] >= {{ amount }} then (knots[i] + knots[i + 1]) / 2 - {{ amount }}
                    when knots[i + 1] <= {{ amount }} then 0
                    else pow(knots[i + 1] - {{ amount }}, 2) / (knots[i + 1] - knots[i]) / 2
                end
                for i in range(1, len(knots))
            ])
            + (1 - tail_start) * (threshold - {{ amount }})
            + {{ capped_tail_stop_loss('0') }}
    end
{%- endmacro %}


{% macro curve_mean() -%}
    ({{ curve_stop_loss('0') }})
{%- endmacro %}


{# E min(Y, amount), given the curve's mean. #}
{% macro curve_limited_mean(amount, mean) -%}
    ({{ mean }} - {{ curve_stop_loss(amount) }})
{%- endmacro %}


{#
    The mean of the quantiles above a level, given the quantile there. The form holds inside a
    point mass too. With `claim_prob`, the loss is 0 unless there is a claim.
#}
{% macro curve_tvar(level, quantile, claim_prob='1') -%}
    ({{ quantile }} + {{ claim_prob }} * {{ curve_stop_loss(quantile) }} / (1 - {{ level }}))
{%- endmacro %}
