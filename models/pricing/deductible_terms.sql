with listed as (
    select unnest(deductibles) as deductible
    from {{ ref('deductible_settings') }}
),

-- By default, the four round amounts up to the median loss that the data can price.
usual as (
    select amount as deductible
    from {{ ref('round_limits') }}
    where
        amount <= (
            select quantile_disc(losses.deductible + losses.over_deductible, 0.5)
            from {{ ref('training_losses') }} as losses
            where losses.basis = 'per_claim'
        )
        and amount >= (
            select max(perils.smallest_deductible) from {{ ref('peril_rules') }} as perils
        )
        and (select deductibles is null from {{ ref('deductible_settings') }})
    order by amount desc
    limit 4
)

select deductible from listed
union
select deductible from usual
order by deductible
