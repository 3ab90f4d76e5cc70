with listed as (
    select unnest(layers, recursive := true)
    from {{ ref('book_settings') }}
),

layers as (
    select
        name as layer,
        attachment,
        "limit" as layer_limit,
        attachment + "limit" as exhaustion
    from listed
),

costed as (
    select
        curves.risk_id,
        curves.expected_claims,
        layers.*,
        {{ curve_stop_loss('layers.attachment') }}
        - {{ curve_stop_loss('layers.exhaustion') }} as cost_per_claim
    from {{ ref('risk_claim_curves') }} as curves
    cross join layers
),

totals as (
    {{ sum_by_segment('costed', ['layer', 'attachment', 'layer_limit'], {
        'expected_claims': 'expected_claims',
        'expected_cost': 'expected_claims * cost_per_claim',
    }) }}
)

select
    segment,
    level,
    layer,
    attachment,
    layer_limit,
    expected_cost,
    expected_claims,
    level_order
from totals
order by layer, segment, level_order
