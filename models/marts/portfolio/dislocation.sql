with changes as (
    select
        changes.scenario,
        bases.is_rebased,
        changes.exposure,
        changes.charged_premium,
        if(bases.is_rebased, changes.rebased_premium, changes.indicated_premium) as premium
    from {{ ref('policy_changes') }} as changes
    cross join (values (false), (true)) as bases (is_rebased)
),

bands as (
    select
        *,
        lead(lowest_change, 1, 'infinity'::double) over (order by band_order) as next_change
    from {{ ref('change_bands') }}
)

select
    changes.scenario,
    changes.is_rebased,
    bands.band,
    count(*) as policy_count,
    {{ exact_sum('changes.exposure') }} as exposure,
    {{ exact_sum('changes.charged_premium') }} as charged_premium,
    {{ exact_sum('changes.premium') }} as indicated_premium,
    bands.band_order
from changes
inner join bands
    on
        changes.premium / changes.charged_premium - 1 >= bands.lowest_change
        and changes.premium / changes.charged_premium - 1 < bands.next_change
group by changes.scenario, changes.is_rebased, bands.band, bands.band_order
order by changes.scenario, changes.is_rebased, bands.band_order
