{#
    An interval from tail_intervals, carried over from its own centre to the published figure. A
    figure that cannot be negative keeps the ratio of its lower end.
#}
{% macro carried_lower(estimate, sampled, is_signed='false') -%}
    case
        when {{ is_signed }} then {{ estimate }} - ({{ sampled }}.centre - {{ sampled }}.lower_bound)
        else {{ estimate }} * coalesce({{ sampled }}.lower_bound / nullif({{ sampled }}.centre, 0), 0)
    end
{%- endmacro %}


{% macro carried_upper(estimate, sampled) -%}
    {{ estimate }} + ({{ sampled }}.upper_bound - {{ sampled }}.centre)
{%- endmacro %}


{#
    How far a segment's share of a cost may be out, on the log scale and at 90%. The log spread is
    0.5 before any claim is seen, and each of its `claims`, if all cost the same, adds one to the
    precision.
#}
{% macro share_doubt(share, claims) -%}
    1.645 * sqrt(greatest(1 - {{ share }}, 0) / (4 + {{ claims }}))
{%- endmacro %}


{# The two ends of the interval around a confidence, as columns, from the levels on either side. #}
{% macro confidence_bounds(confidence) -%}
    {%- set ends = ref('tail_intervals') | string ~ " where figure = 'confidence' and parameter" -%}
    least(
        (select coalesce(max(lower_bound), 0) from {{ ends }} <= {{ confidence }} + 1e-9),
        {{ confidence }}
    ) as lower_bound,
    greatest(
        (select coalesce(min(upper_bound), 1) from {{ ends }} >= {{ confidence }}), {{ confidence }}
    ) as upper_bound
{%- endmacro %}


{# Wilson and Hilferty's quantile of a gamma law with this mean and variance, at a normal score. #}
{% macro gamma_quantile(mean, variance, score) -%}
    {%- set ninth = '(' ~ variance ~ ') / 9 / pow(' ~ mean ~ ', 2)' -%}
    ({{ mean }}) * pow(1 - {{ ninth }} + {{ score }} * sqrt({{ ninth }}), 3)
{%- endmacro %}
