with ranked as (
    select
        factor,
        level,
        segment_id,
        row_number() over (order by claim_count, segment_id) as thinness
    from {{ ref('segment_claims') }}
)

select
    risks.risk_id,
    arg_min(ranked.segment_id, ranked.thinness) as segment_id
from {{ ref('risk_segments') }} as risks
inner join ranked on risks.factor = ranked.factor and risks.level = ranked.level
group by risks.risk_id
order by risks.risk_id
