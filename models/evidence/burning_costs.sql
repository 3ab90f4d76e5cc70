-- What each layer would have paid on the claims of known size, grossed up for the other claims:
-- those in totals of several, and those not yet reported.
with known as (
    select
        peril,
        count(*) as claims
    from {{ ref('observed_claims') }}
    group by peril
),

recorded as (
    select
        covers.peril,
        sum(covers.paid_claim_count) as claims,
        {{ exact_sum('covers.exposure * expected.claims_per_year') }}
        / nullif({{ exact_sum('covers.observed_exposure * expected.claims_per_year') }}, 0)
            as development
    from {{ ref('policy_covers') }} as covers
    inner join {{ ref('risk_peril_losses') }} as expected
        on covers.risk_id = expected.risk_id and covers.peril = expected.peril
    group by covers.peril
),

claims as (
    select
        claims.risk_id,
        layers.layer,
        greatest(least(claims.amount - layers.attachment, layers.layer_limit), 0)
        * greatest(recorded.claims / known.claims, 1) * coalesce(recorded.development, 1) as cost
    from {{ ref('observed_claims') }} as claims
    inner join known on claims.peril = known.peril
    inner join recorded on claims.peril = recorded.peril
    cross join {{ ref('layer_terms') }} as layers
)

{{ sum_by_segment('claims', ['layer'], {'burning_cost': 'cost'}) }}
