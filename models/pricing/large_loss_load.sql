with claims as (
    select
        losses.amount,
        losses.payable_amount - losses.amount as excess,
        max(excess) over () as largest
    from {{ ref('losses') }} as losses
    inner join {{ ref('training_policies') }} as policies on losses.policy_id = policies.policy_id
    where losses.status = 'used'
),

sums as (
    select
        {{ exact_sum('amount') }} as capped,
        {{ exact_sum('excess') }} as excess,
        max(largest) as largest,
        {{ exact_sum('pow(excess / nullif(largest, 0), 2)') }} * pow(max(largest), 2) as squares
    from claims
),

-- Fay and Feuer's (1997) interval for a sum of rare events. The upper end allows for one more.
measured as (
    select
        excess / capped as share,
        coalesce({{ gamma_quantile('excess', 'squares', -1.645) }} / capped, 0) as lowest,
        coalesce(
            {{ gamma_quantile('excess + largest', 'squares + pow(largest, 2)', 1.645) }} / capped, 0
        ) as highest
    from sums
)

select
    {% for name, column in {
        'large_loss_load': 'share', 'lower_bound': 'lowest', 'upper_bound': 'highest'
    }.items() %}
        case
            when terms.large_loss_setting = 'auto' then measured.{{ column }}
            else coalesce(try_cast(terms.large_loss_setting as double), 0)
        end as {{ name }},
    {% endfor %}
    terms.large_loss_setting is not null as is_set
from measured
cross join {{ ref('tariff_terms') }} as terms
