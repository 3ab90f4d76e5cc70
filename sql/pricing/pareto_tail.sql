{#
    The generalised Pareto tail, in terms of the excess over the threshold. Near shape 0 the
    closed forms lose their digits, so a series takes over. A scale of 0 is a curve with no tail.
    With `part` as far, they read the far tail of a loss curve.
#}

{# s / k * (((1 - t) / (1 - t0))^-k - 1) #}
{% macro tail_excess_at(level) -%}
    {%- set hazard = 'ln((1 - tail_start) / (1 - ' ~ level ~ '))' -%}
    tail_scale * case
        when abs(tail_shape) < 1e-6 then {{ hazard }} * (1 + tail_shape * {{ hazard }} / 2)
        else (exp(tail_shape * {{ hazard }}) - 1) / tail_shape
    end
{%- endmacro %}


{# (1 - t0) * (1 + k x / s)^(-1 / k), and 0 past the end point that a negative shape has. #}
{% macro tail_exceedance(excess, part='tail') -%}
    {%- set ratio = '((' ~ excess ~ ') / ' ~ part ~ '_scale)' -%}
    {%- set growth = '(' ~ part ~ '_shape * ' ~ ratio ~ ')' -%}
    {{ '(1 - tail_start)' if part == 'tail' else 'far_chance' }} * case
        when {{ part }}_scale = 0 or {{ growth }} <= -1 then 0
        when abs({{ growth }}) < 1e-6 then exp(-{{ ratio }} * (1 - {{ growth }} / 2))
        else exp(-ln(1 + {{ growth }}) / {{ part }}_shape)
    end
{%- endmacro %}


{# The chance of getting past the excess, times the mean excess beyond it. #}
{% macro tail_stop_loss(excess, part='tail') -%}
    {{ '(1 - tail_start)' if (excess, part) == ('0', 'tail') else tail_exceedance(excess, part) }}
    * {{ tail_mean_excess(excess, part) }}
{%- endmacro %}


{% macro tail_mean_excess(excess, part='tail') -%}
    ({{ part }}_scale + {{ part }}_shape * ({{ excess }})) / (1 - {{ part }}_shape)
{%- endmacro %}


{% macro capped_tail_stop_loss(excess) -%}
    {{ less_beyond_the_cap(tail_stop_loss(excess)) }}
{%- endmacro %}


{% macro less_beyond_the_cap(stop_loss) -%}
    greatest(
        {{ stop_loss }}
        - case
            when isinf(max_amount) then 0
            else {{ tail_stop_loss('max_amount - threshold') }}
        end,
        0
    )
{%- endmacro %}
