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
    peril,
    risk_id,
    segment_id,
    {% if book_layout()['has_perils'] %}
        -- The one that a policy's reserve quantiles name: the thinnest that was refitted, if any.
        row_number() over (partition by risk_id order by not is_thin, thinness) = 1 as is_named
    from thinnest
    semi join {{ ref('risk_covers') }} using (peril, risk_id)
    {% else %}
        true as is_named
    from thinnest
    {% endif %}
order by peril, risk_id
