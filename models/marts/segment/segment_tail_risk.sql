with by_alpha as (
    select * from {{ ref('segment_tail_sums') }}
),

-- These two are the same at every alpha, so they are summed once.
by_basis as (
    {{ sum_by_segment(ref('risk_bases'), ['basis'], {
        'weight': 'weight',
        'weighted_mean': 'weight * model_mean',
    }) }}
),

totals as (
    select
        by_alpha.*,
        by_basis.weight,
        by_alpha.weighted_tvar - by_basis.weighted_mean as weighted_large_loss_loading
    from by_alpha
    inner join by_basis
        on by_alpha.segment_id = by_basis.segment_id and by_alpha.basis = by_basis.basis
)

select
    segment,
    level,
    basis,
    alpha,
    weighted_var / weight as var,
    weighted_tvar / weight as tvar,
    weighted_large_loss_loading / weight as large_loss_loading,
    weight,
    weighted_var,
    weighted_tvar,
    weighted_large_loss_loading,
    level_order
from totals
where weight > 0
order by segment, level_order, basis, alpha
