-- No point may lie under the chord between its neighbours. Every curve starts at (0, 0).
with neighbours as (
    select
        segment,
        level,
        policy_limit,
        ilf,
        lag(policy_limit, 1, 0) over by_limit as limit_before,
        lag(ilf, 1, 0) over by_limit as ilf_before,
        lead(policy_limit) over by_limit as limit_after,
        lead(ilf) over by_limit as ilf_after
    from {{ ref('ilf_curves') }}
    window by_limit as (partition by segment, level order by policy_limit)
)

select
    segment,
    level,
    policy_limit
from neighbours
where
    ilf * (1 + 1e-8) < ilf_before
    + (ilf_after - ilf_before) * (policy_limit - limit_before) / (limit_after - limit_before)
