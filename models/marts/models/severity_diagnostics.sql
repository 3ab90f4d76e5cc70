-- Where a total's knots go further than the claim's, its tail is still read from the claim's t0.
with starts as (
    select
        basis,
        start
    from {{ ref('published_grids') }}
),

risks as (
    select
        curves.basis,
        starts.start,
        {{ piece_at('starts.start') }} as piece,
        {{ curve_quantile('starts.start', 'piece') }} as start_amount,
        curves.tail_shape,
        curves.had_crossing,
        curves.tail_shape >= settings.max_shape - 1e-6
        {% if book_layout()['cuts_losses'] %}and isinf(curves.max_amount){% endif %}
            as is_at_shape_bound,
        {{ curve_mean() }} as curve_mean,
        bases.model_mean,
        bases.weight
    from {{ ref('risk_curves') }} as curves
    inner join {{ ref('risk_bases') }} as bases
        on curves.risk_id = bases.risk_id and curves.basis = bases.basis
    inner join starts on curves.basis = starts.basis
    cross join {{ ref('fit_settings') }} as settings
    where curves.max_amount > 0
),

evidence as (
    select
        basis,
        count_if(claims_behind = 1)::bigint as single_claims,
        count_if(claims_behind > 1)::bigint as totals_of_several
    from {{ ref('curve_losses') }}
    group by basis
)

select
    risks.basis,
    risks.start as tail_start,
    {{ exact_sum('weight * start_amount') }} / {{ exact_sum('weight') }} as threshold,
    {% for column in ['tail_shape', 'curve_mean', 'model_mean'] %}
        {{ exact_sum('weight * ' ~ column) }} / {{ exact_sum('weight') }} as {{ column }},
    {% endfor %}
    count_if(risks.is_at_shape_bound) / count(*) as share_at_shape_bound,
    count_if(risks.had_crossing) / count(*) as crossing_share,
    evidence.single_claims,
    evidence.totals_of_several
from risks
inner join evidence
    on {{ "'per_claim'" if book_layout()['is_compound'] else 'risks.basis' }} = evidence.basis
group by risks.basis, risks.start, evidence.single_claims, evidence.totals_of_several
order by risks.basis
