-- Each level costs one more fit and one more knot on every curve, hence the limit.
with classes as (
    select risk_id
    from {{ ref('training_policies') }}
    group by risk_id
    qualify count(*) over () <= 200
),

terms as (
    select unnest(fitted_taus) as tau from {{ ref('fit_settings') }}
    union
    select tau from {{ ref('default_scenarios') }}
    where (select settings.fitted_taus is null from {{ ref('fit_settings') }} as settings)
)

select
    classes.risk_id,
    {{ level_given_a_claim('terms.tau', 'frequencies.no_claim_prob') }} as tau_i
from classes
inner join {{ ref('peril_frequency') }} as frequencies on classes.risk_id = frequencies.risk_id
cross join terms
where frequencies.no_claim_prob < terms.tau
