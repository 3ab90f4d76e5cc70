with limited as (
    select
        curves.risk_id,
        deductibles.deductible,
        curves.expected_claims * {{ curve_limited_mean('deductibles.deductible') }} as eliminated
    from {{ ref('risk_claim_curves') }} as curves
    cross join {{ ref('deductible_terms') }} as deductibles
),

totals as (
    {{ sum_by_segment('limited', ['deductible'], {'eliminated_loss': 'eliminated'}) }}
)

select
    totals.segment,
    totals.level,
    totals.deductible,
    totals.eliminated_loss / means.curve_loss as credit,
    totals.eliminated_loss,
    means.curve_loss as ground_up_loss,
    totals.level_order
from totals
inner join {{ ref('segment_means') }} as means on totals.segment_id = means.segment_id
where means.curve_loss > 0
order by totals.segment, totals.level_order, totals.deductible
