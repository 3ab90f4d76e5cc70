with settings as (
    select
        basic_limit,
        increased_limits
    from {{ ref('limit_settings') }}
),

claims as (
    select
        quantile_disc(deductible + over_deductible, 0.9) as large_claim,
        max(deductible + over_deductible) as largest_claim
    from {{ ref('training_losses') }}
    where basis = 'per_claim'
),

-- By default, the limits are round amounts, from covering nine claims in ten to covering all.
span as (
    select
        coalesce(
            min(round_limits.amount) filter (where round_limits.amount >= claims.large_claim),
            max(round_limits.amount)
        ) as lowest,
        coalesce(
            min(round_limits.amount) filter (where round_limits.amount >= claims.largest_claim),
            max(round_limits.amount)
        ) as highest
    from {{ ref('round_limits') }} as round_limits
    cross join claims
),

basic as (
    select
        coalesce(
            settings.basic_limit, least(span.lowest, list_min(settings.increased_limits))
        ) as basic_limit
    from settings
    cross join span
),

limits as (
    select basic_limit as policy_limit from basic
    union
    select unnest(increased_limits) as policy_limit from settings
    union
    select round_limits.amount as policy_limit
    from {{ ref('round_limits') }} as round_limits
    cross join basic
    cross join span
    cross join settings
    where
        settings.increased_limits is null
        and round_limits.amount between basic.basic_limit and span.highest
)

select
    limits.policy_limit,
    basic.basic_limit
from limits
cross join basic
order by limits.policy_limit
