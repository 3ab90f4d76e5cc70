with asked as (
    select
        curves.*,
        deductibles.deductible,
        deductibles.deductible - curves.smallest_deductible as excess
    from {{ ref('risk_loss_curves') }} as curves
    cross join {{ ref('deductible_terms') }} as deductibles
),

limited as (
    select
        risk_id,
        deductible,
        expected_claims * ({{ whole_limited_mean('excess') }}) as eliminated,
        expected_claims * (smallest_deductible + loss_mean) as whole
    from asked
),

totals as (
    {{ sum_by_segment('limited', ['deductible'], {
        'eliminated_loss': 'eliminated',
        'ground_up_loss': 'whole',
    }) }}
)

select
    segment,
    level,
    deductible,
    eliminated_loss / ground_up_loss as credit,
    eliminated_loss,
    ground_up_loss,
    level_order
from totals
where ground_up_loss > 0
order by segment, level_order, deductible
