{#
    Predicted curves beside their grids, with the columns that the curve macros read. `carried` are
    further columns to keep.
#}
{% macro curves_on_grids(predicted, grids, carried=[], with_weights_above=false) -%}
    with grids as not materialized (
        select
            basis,
            levels,
            {{ knot_weights('levels') }} as knot_weights,
            {{ pieces_by_step('levels') }} as pieces_by_step,
            {%- if with_weights_above %}
            {{ weights_above('levels') }} as weights_above,
            {%- endif %}
            levels[-1] as tail_start
        from {{ grids }}
    )

    -- A join on basis would copy the grid's lists into every row; a cross join shares them.
    {% for basis, grid in [
        ('per_claim', 'per_claim'), ('per_policy', 'per_policy'), ('per_policy', 'per_policy_extended')
    ] %}
        select
            curves.risk_id,
            '{{ basis }}' as basis,
            grids.levels,
            curves.knots,
            grids.knot_weights,
            grids.pieces_by_step,
            grids.tail_start,
            curves.knots[-1] as threshold,
            curves.tail_scale,
            curves.tail_shape,
            curves.max_amount,
            curves.had_crossing
            {{- ', grids.weights_above' if with_weights_above }}
            {%- for column in carried %}, curves.{{ column }}{% endfor %}
        from {{ predicted }} as curves
        cross join grids
        where
            curves.basis = '{{ basis }}' and grids.basis = '{{ grid }}'
            and {{ 'not' if grid == basis }} curves.is_extended
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
{%- endmacro %}
