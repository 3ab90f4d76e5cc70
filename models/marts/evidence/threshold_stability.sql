with published as (
    select
        basis,
        threshold_level,
        {{ exact_sum('threshold') }} / count(*) as threshold,
        {{ exact_sum('published_shape') }} / count(*) as published_shape
    from {{ ref('holdout_thresholds') }}
    group by basis, threshold_level
)

select
    shapes.basis,
    shapes.threshold_level,
    published.threshold,
    shapes.excess_count,
    shapes.shape,
    (1 + shapes.shape) / sqrt(shapes.excess_count) as shape_std_error,
    published.published_shape
from {{ ref('threshold_shapes') }} as shapes
inner join published
    on shapes.basis = published.basis and shapes.threshold_level = published.threshold_level
order by shapes.basis, shapes.threshold_level
