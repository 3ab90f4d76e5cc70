-- depends_on: {{ ref('risk_covers') }}
with ranked as (
    select
        peril,
        factor,
        level,
        segment_id,
        is_thin,
        row_number() over (order by claim_count, segment_id, peril) as thinness
    from {{ ref('segment_claims') }}
),

thinnest as (
    select
        ranked.peril,
        risks.risk_id,
        arg_min(ranked.segment_id, ranked.thinness) as segment_id,
        arg_min(ranked.is_thin, ranked.thinness) as is_thin,
        min(ranked.thinness) as thinness
    from {{ ref('risk_segments') }} as risks
    inner join ranked on risks.factor = ranked.factor and risks.level = ranked.level
    group by ranked.peril, risks.risk_id
)

select
    thinnest.peril,
    thinnest.risk_id,
    thinnest.segment_id,
    {% if book_layout()['has_perils'] %}
        -- The one that a policy's reserve quantiles name: the thinnest that was refitted, if any.
        row_number() over (
            partition by thinnest.risk_id order by not thinnest.is_thin, thinnest.thinness
        ) = 1 as is_named
    {% else %}
        true as is_named
    {% endif %}
from thinnest
{% if book_layout()['has_perils'] %}
    inner join {{ ref('risk_covers') }} as covers
        on thinnest.peril = covers.peril and thinnest.risk_id = covers.risk_id
{% endif %}
order by thinnest.peril, thinnest.risk_id
