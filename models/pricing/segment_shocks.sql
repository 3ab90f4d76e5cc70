-- A row's own gamma factor adds its dispersion times its squared expected loss to the variance.
-- One factor for the whole segment stands for them all, and for the shared shock.
with policies as (
    {% if book_layout()['has_groups'] %}
        -- The parts of a policy-year share one factor, as they do when the dispersion is learned.
        select
            risk_id,
            {{ exact_sum('in_force_exposure') }} as in_force_exposure,
            {{ exact_sum('row_exposure') }} as row_exposure
        from {{ ref('portfolio') }}
        group by risk_id, draw
    {% else %}
        select
            risk_id,
            in_force_exposure,
            row_exposure
        from {{ ref('portfolio') }}
    {% endif %}
),

spread as (
    select
        policies.risk_id,
        policies.in_force_exposure * expected.pure_premium as loss,
        policies.row_exposure * expected.pure_premium as row_loss,
        counts.dispersion * pow(policies.row_exposure, -counts.fading) as dispersion
    from policies
    inner join {{ ref('predicted_frequency') }} as counts on policies.risk_id = counts.risk_id
    inner join {{ ref('risk_expected_loss') }} as expected on policies.risk_id = expected.risk_id
    where policies.row_exposure > 0 and counts.dispersion > 0
),

-- Squared amounts would overflow the exact sums, so they are in this unit.
scaled as (
    select
        *,
        max(row_loss) over () / 1000 as unit
    from spread
),

totals as (
    {{ sum_by_segment('scaled', [], {
        'loss': 'loss / unit',
        'variance': 'dispersion * (loss / unit) * (row_loss / unit)',
    }) }}
)

select
    segments.segment_id,
    sqrt(
        terms.frequency_shock * terms.frequency_shock
        + (1 + terms.frequency_shock * terms.frequency_shock)
        * coalesce(totals.variance / nullif(totals.loss * totals.loss, 0), 0)
    ) as total_shock
from {{ ref('segment_levels') }} as segments
left join totals on segments.segment_id = totals.segment_id
cross join {{ ref('portfolio_terms') }} as terms
order by segments.segment_id
