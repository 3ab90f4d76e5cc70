{#
    One Newton step towards the expectile e at a level, which minimises the asymmetric squared loss:

        level * E(Y - e)+ = (1 - level) * E(e - Y)+

    The difference of the two sides is monotone and bends one way, so the steps always converge.
#}
{% macro expectile_step(level, guess) -%}
    {{ guess }} + (
        (2 * {{ level }} - 1) * {{ curve_stop_loss(guess) }}
        - (1 - {{ level }}) * ({{ guess }} - {{ curve_mean() }})
    ) / (1 - {{ level }} + (2 * {{ level }} - 1) * {{ curve_exceedance(guess) }})
{%- endmacro %}
