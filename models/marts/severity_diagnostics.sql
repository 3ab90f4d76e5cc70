with risks as (
    select
        curves.basis,
        curves.tail_start,
        curves.threshold,
        curves.tail_shape,
        curves.had_crossing,
        curves.tail_shape >= settings.max_shape - 1e-6 as is_at_shape_bound,
        {{ curve_mean() }} as curve_mean,
        bases.model_mean,
        bases.weight
    from {{ ref('risk_curves') }} as curves
    inner join {{ ref('risk_bases') }} as bases
        on curves.risk_id = bases.risk_id and curves.basis = bases.basis
    cross join {{ ref('book_settings') }} as settings
)

select
    basis,
    tail_start,
    {% for column in ['threshold', 'tail_shape', 'curve_mean', 'model_mean'] %}
        {{ exact_sum('weight * ' ~ column) }} / {{ exact_sum('weight') }} as {{ column }},
    {% endfor %}
    count_if(is_at_shape_bound) / count(*) as share_at_shape_bound,
    count_if(had_crossing) / count(*) as crossing_share
from risks
group by basis, tail_start
order by basis
