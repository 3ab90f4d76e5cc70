with asked as (
    select
        curves.*,
        layers.*,
        curves.own_deductible - curves.smallest_deductible as entry,
        entry + least(layers.attachment, curves.own_limit) as layer_from,
        entry + least(layers.exhaustion, curves.own_limit) as layer_to,
        -- Just below the top, since a claim of exactly that amount exhausts the layer too.
        entry + layers.exhaustion * (1 - 1e-12) as just_below
    from {{ ref('risk_loss_curves') }} as curves
    cross join {{ ref('layer_terms') }} as layers
),

-- A layer is of what one claim pays, under its own policy's terms.
costed as (
    select
        risk_id,
        layer,
        attachment,
        layer_limit,
        expected_claims,
        {{ loss_exceedance('entry') }} as paying,
        {{ loss_stop_loss('layer_from') }} - {{ loss_stop_loss('layer_to') }} as cost_per_claim,
        if(attachment < own_limit, {{ loss_exceedance('layer_from') }}, 0) as attaching,
        if(exhaustion <= own_limit, {{ loss_exceedance('just_below') }}, 0) as exhausting
    from asked
),

totals as (
    {{ sum_by_segment('costed', ['layer', 'attachment', 'layer_limit'], {
        'expected_claims': 'expected_claims * paying',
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
