with levels as (
    select distinct
        segment,
        level,
        level_order,
        expected_loss,
        claim_count / greatest(max(claim_count) over (), 1) as share
    from {{ ref('segment_premiums') }}
),

-- The book's own doubt says how many claims of one size would tell as much as its claims do.
doubted as (
    select
        levels.*,
        ln(sampled.centre / sampled.lower_bound) as fall,
        ln(sampled.upper_bound / sampled.centre) as rise,
        {{ share_doubt('levels.share', 'levels.share * pow(1.645 / greatest(fall, 1e-9), 2)') }}
            as share_doubt
    from levels
    inner join {{ ref('tail_intervals') }} as sampled on sampled.figure = 'expected_loss'
)

select
    segment,
    level,
    expected_loss,
    expected_loss * exp(-sqrt(pow(fall, 2) + pow(share_doubt, 2))) as lower_bound,
    expected_loss * exp(sqrt(pow(rise, 2) + pow(share_doubt, 2))) as upper_bound,
    level_order
from doubted
order by segment, level_order
