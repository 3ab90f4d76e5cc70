-- A column with many values is cut where its training exposure reaches each fifth.
{%- set policies = ref('policy_exposures') %}
with terms as (
    select
        null::integer as risk_id,
        null::varchar as segment,
        null::double as amount,
        0::double as years
    where false
    {% for term in book_layout()['chosen_terms'] %}
        union all
        select
            {{ observed_risk() }} as risk_id,
            {{ quote_text(term['name']) }} as segment,
            coalesce({{ term['column'] }}, {{ '0' if term['kind'] == 'deductible' else "'inf'" }})
                as amount,
            {{ exact_sum('if(is_holdout, 0, exposure)') }} as years
        from {{ policies }}
        group by {{ observed_risk() }}, {{ term['column'] }}
    {% endfor %}
),

amounts as (
    select
        segment,
        amount,
        {{ exact_sum('years') }} as own_years,
        sum(own_years::decimal(38, 6)) over (partition by segment order by amount)
        / nullif(sum(own_years::decimal(38, 6)) over (partition by segment), 0) as share,
        if(count(*) over (partition by segment) <= 10, amount, ceil(5 * share)) as band
    from terms
    group by segment, amount
),

bands as (
    select
        segment,
        band,
        replace(printf('%.10g', min(amount)), 'inf', 'none')
        || if(count(*) > 1, ' to ' || replace(printf('%.10g', max(amount)), 'inf', 'none'), '')
            as level,
        row_number() over (partition by segment order by band)::integer as level_order,
        (select max(levels.segment_id) from {{ ref('segment_levels') }} as levels)
        + row_number() over (order by segment, band)::integer as segment_id
    from amounts
    group by segment, band
    qualify count(*) over (partition by segment) > 1
)

select
    terms.risk_id,
    bands.segment_id,
    bands.segment,
    bands.level,
    bands.level_order
from terms
inner join amounts on terms.segment = amounts.segment and terms.amount = amounts.amount
inner join bands on amounts.segment = bands.segment and amounts.band = bands.band
order by bands.segment_id, terms.risk_id
