{{ config(materialized='view') }}

with means as (
    select
        risk_id,
        max(mean_severity) filter (where basis = 'per_claim') as mean_claim,
        max(mean_severity) filter (where basis = 'per_policy') as mean_total
    from {{ ref('predicted_mean_severity') }}
    group by risk_id
),

-- A count model is paired with the mean claim, and a logit with the mean total of a policy.
pairing as (
    select coalesce(bool_or(severity_basis = 'per_policy'), false) as uses_totals
    from {{ ref('fitted_frequency') }}
    where is_published
),

paired as (
    select
        means.risk_id,
        means.mean_claim,
        frequencies.frequency,
        frequencies.no_claim_prob,
        frequencies.dispersion,
        case
            when pairing.uses_totals then means.mean_total else means.mean_claim
        end as mean_severity
    from means
    left join {{ ref('predicted_frequency') }} as frequencies on means.risk_id = frequencies.risk_id
    cross join pairing
)

select
    risk_id,
    frequency,
    no_claim_prob,
    dispersion,
    mean_severity,
    frequency * mean_severity as pure_premium,
    -- A claims-only book has no frequency: each of its rows is one claim.
    case
        when mean_claim = 0 then 0 else coalesce(frequency * (mean_severity / mean_claim), 1)
    end as claims_per_year
from paired
