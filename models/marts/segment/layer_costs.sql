with asked as (
    select
        curves.* exclude (expected_claims),
        layers.*,
        curves.expected_claims as past_claims,
        portfolio.exposure * curves.loss_rate as expected_claims,
        curves.own_deductible - curves.smallest_deductible as entry,
        entry + least(layers.attachment, curves.own_limit) as layer_from,
        entry + least(layers.exhaustion, curves.own_limit) as layer_to,
        -- Just below the top, since a claim of exactly that amount exhausts the layer too.
        entry + layers.exhaustion * (1 - 1e-12) as just_below
    from {{ ref('risk_loss_curves') }} as curves
    inner join {{ ref('risk_portfolio') }} as portfolio on curves.risk_id = portfolio.risk_id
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
        past_claims,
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
        'past_claims': 'past_claims * paying',
        'past_cost': 'past_claims * cost_per_claim',
        'past_attaching': 'past_claims * attaching',
    }) }}
),

book as (
    select
        totals.layer,
        totals.expected_cost,
        totals.expected_claims,
        totals.past_attaching,
        sampled.share_beyond_data,
        {{ carried_lower('totals.expected_cost', 'sampled') }} as lower_bound,
        {{ carried_upper('totals.expected_cost', 'sampled') }} as upper_bound
    from totals
    inner join {{ ref('tail_intervals') }} as sampled on totals.layer = sampled.layer
    where totals.segment = 'portfolio'
),

-- A segment has the book's doubt, and doubt about its share of the layer.
shared as (
    select
        totals.*,
        shocks.total_shock,
        book.share_beyond_data,
        book.upper_bound as book_upper_bound,
        book.lower_bound / nullif(book.expected_cost, 0) as lower_ratio,
        coalesce(totals.expected_cost / nullif(book.expected_cost, 0), 0) as share,
        -- A segment whose own curves stop short of the layer may still have a part in it.
        greatest(
            share * (book.upper_bound - book.expected_cost),
            (1 - share) * book.upper_bound * totals.expected_claims / book.expected_claims
            / if(book.expected_cost > 0, 1 + book.past_attaching, 1)
        ) as rise,
        {{ share_doubt('share', 'totals.past_attaching / 2') }}
        * (totals.segment <> 'portfolio')::integer as share_doubt,
        -- With no claim of known size, nothing says what the layer would have paid.
        coalesce(burnt.burning_cost, (select 0 * max(burning_cost) from {{ ref('burning_costs') }}))
        -- As if the experience had been one year of the portfolio.
        * case
            when totals.past_cost > 0 then totals.expected_cost / totals.past_cost
            else coalesce(totals.expected_claims / nullif(totals.past_claims, 0), 1)
        end as burning_cost
    from totals
    inner join book on totals.layer = book.layer
    inner join {{ ref('segment_shocks') }} as shocks on totals.segment_id = shocks.segment_id
    left join {{ ref('burning_costs') }} as burnt
        on totals.segment_id = burnt.segment_id and totals.layer = burnt.layer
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
    exhausting_claims,
    burning_cost,
    case
        when lower_ratio > 0
            then expected_cost * exp(-sqrt(pow(ln(lower_ratio), 2) + pow(share_doubt, 2)))
        else 0
    end as lower_bound,
    least(
        expected_cost + sqrt(pow(rise, 2) + pow(expected_cost * (exp(share_doubt) - 1), 2)),
        book_upper_bound
    ) as upper_bound,
    share_beyond_data
from shared
order by layer, segment, level_order
