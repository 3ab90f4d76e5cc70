{{ config(materialized='view') }}

select
    policies.policy_id,
    intervals.basis,
    fitted.coverage,
    least(intervals.lower_bound, curves.max_amount) as lower_bound,
    least(intervals.upper_bound, curves.max_amount) as upper_bound
from {{ ref('predicted_intervals') }} as intervals
inner join {{ ref('fitted_intervals') }} as fitted on intervals.basis = fitted.basis
inner join {{ ref('predicted_severity') }} as curves
    on intervals.basis = curves.basis and intervals.risk_id = curves.risk_id
inner join {{ ref('policy_exposures') }} as policies on intervals.risk_id = policies.risk_id
