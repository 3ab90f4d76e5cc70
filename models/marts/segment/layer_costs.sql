with costed as (
    select
        curves.risk_id,
        curves.expected_claims,
        layers.*,
        {{ curve_stop_loss('layers.attachment') }}
        - {{ curve_stop_loss('layers.exhaustion') }} as cost_per_claim,
        {{ curve_exceedance('layers.attachment') }} as attaching,
        -- Just below the top, since a claim of exactly that amount exhausts the layer too.
        {{ curve_exceedance('(layers.exhaustion * (1 - 1e-12))') }} as exhausting
    from {{ ref('risk_claim_curves') }} as curves
    cross join {{ ref('layer_terms') }} as layers
),

totals as (
    {{ sum_by_segment('costed', ['layer', 'attachment', 'layer_limit'], {
        'expected_claims': 'expected_claims',
        'expected_cost': 'expected_claims * cost_per_claim',
        'attaching_claims': 'expected_claims * attaching',
        'exhausting_claims': 'expected_claims * exhausting',
    }) }}
),

shocked as (
    select
        totals.*,
        shocks.total_shock
    from totals
    inner join {{ ref('segment_shocks') }} as shocks on totals.segment_id = shocks.segment_id
)

select
    segment,
    level,
    layer,
    attachment,
    layer_limit,
    expected_cost,
    expected_claims,
    level_order,
    {{ chance_of_any('attaching_claims', 'total_shock') }} as attachment_prob,
    {{ chance_of_any('exhausting_claims', 'total_shock') }} as exhaustion_prob,
    expected_cost / layer_limit as rate_on_line,
    attaching_claims / nullif(expected_claims, 0) as claim_attachment_prob,
    exhausting_claims / nullif(expected_claims, 0) as claim_exhaustion_prob,
    attaching_claims,
    exhausting_claims
from shocked
order by layer, segment, level_order
