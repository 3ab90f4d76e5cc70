{{ config(materialized='view') }}

-- noqa: disable=AM04
with grids as (
    select
        peril,
        levels,
        {{ knot_weights('levels') }} as knot_weights,
        levels[-1] as tail_start,
        horizon
    from {{ ref('severity_grids') }}
    where basis = 'per_claim'
),

-- A tail that is too heavy for unlimited cover gives way to the bound where the data end.
near as (
    select
        losses.*,
        grids.levels,
        grids.knot_weights,
        grids.tail_start,
        losses.knots[-1] as threshold,
        case
            when losses.tail_shape > losses.far_shape then greatest(grids.horizon, threshold)
            else 'infinity'::double
        end as max_amount
    from {{ ref('balanced_losses') }} as losses
    inner join grids on losses.peril = grids.peril
),

whole as (
    select
        *,
        own_deductible - smallest_deductible as entry
    from ({{ with_far_tail('near') }})
)

-- A row of a claims-only book is one payment, and stands for the losses that lie behind it.
select
    * exclude (entry) replace (
        coalesce(loss_rate, 1 / greatest({{ loss_exceedance('entry') }}, 1e-6)) as loss_rate
    ),
    {{ loss_stop_loss('0') }} as loss_mean
from whole
