-- These are too large to hash again for each fit.
with covers as (
    select
        peril,
        sum(hash(hash(*columns(*))))::varchar as covers_hash
    from {{ ref('training_covers') }}
    group by peril
)

select
    perils.peril,
    covers.covers_hash,
    (select sum(hash(hash(*columns(*))))::varchar from {{ ref('risk_features') }}) as risks_hash,
    -- With cover, a policy's totals are over all its perils, and no fit reads them.
    (
        select sum(hash(hash(*columns(*))))::varchar
        from {{ ref('training_policies') }}
        where {{ (not book_layout()['has_cover']) | lower }}
    ) as policies_hash
from {{ ref('peril_rules') }} as perils
left join covers on perils.peril = covers.peril
order by perils.peril
