-- depends_on: {{ ref('risk_covers') }}
with ranked as (
    select
        peril,
        segment_id,
        is_thin,
        row_number() over (order by claim_count, segment_id, peril) as thinness
    from {{ ref('segment_claims') }}
),

least_ranks as (
    select
        members.risk_id,
        min(ranked.thinness) as thinness
    from {{ ref('segment_members') }} as members
    inner join ranked on members.segment_id = ranked.segment_id
    group by ranked.peril, members.risk_id
),

thinnest as (
    select
        ranked.*,
        least_ranks.risk_id
    from least_ranks
    inner join ranked on least_ranks.thinness = ranked.thinness
)

select
    thinnest.peril,
    thinnest.risk_id,
    thinnest.segment_id,
    {% if book_layout()['has_perils'] %}
        -- The segment for a policy's reserve quantiles: its thinnest that was refitted, if any.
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
