{{ config(materialized='view') }}

select
    policies.policy_id,
    intervals.basis,
    fitted.coverage,
    least(intervals.lower_bound, grids.max_amount) as lower_bound,
    least(intervals.upper_bound, grids.max_amount) as upper_bound
from {{ ref('predicted_intervals') }} as intervals
inner join {{ ref('fitted_intervals') }} as fitted on intervals.basis = fitted.basis
inner join {{ by_cover('predicted_severity', 'published_grids') }} as grids
    on
        intervals.basis = grids.basis
        {% if book_layout()['has_cover'] %}and intervals.risk_id = grids.risk_id{% endif %}
inner join {{ ref('policy_exposures') }} as policies on intervals.risk_id = policies.risk_id
