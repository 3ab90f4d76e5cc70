with totals as (
    {{ sum_by_segment(ref('risk_tail_risk'), ['basis', 'alpha'], {
        'weight': 'weight',
        'weighted_var': 'weight * var',
        'weighted_tvar': 'weight * tvar',
        'weighted_large_loss_loading': 'weight * large_loss_loading',
    }) }}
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
