{{ config(materialized='view') }}

-- A claim is certain on the two severity bases, so one formula serves them and the annual one.
with levelled as (
    select
        curves.* exclude (basis),
        bases.basis,
        bases.no_claim_prob,
        bases.model_mean,
        bases.weight,
        alphas.alpha,
        {{ level_given_a_claim('alphas.alpha', 'bases.no_claim_prob') }} as level
    from {{ ref('risk_curves') }} as curves
    inner join {{ ref('risk_bases') }} as bases
        on curves.risk_id = bases.risk_id and curves.basis = bases.curve_basis
    cross join {{ ref('alphas') }} as alphas
),

at_risk as (
    select
        *,
        coalesce({{ curve_quantile('level') }}, 0) as var
    from levelled
),

beyond as (
    select
        *,
        {{ curve_tvar('alpha', 'var', '(1 - no_claim_prob)') }} as tvar
    from at_risk
)

select
    risk_id,
    basis,
    alpha,
    weight,
    var,
    tvar,
    tvar - model_mean as large_loss_loading
from beyond
