with risks as (
    select
        premiums.risk_id,
        premiums.scenario,
        portfolio.exposure * premiums.premium as premium
    from {{ ref('risk_premiums') }} as premiums
    inner join {{ ref('risk_portfolio') }} as portfolio on premiums.risk_id = portfolio.risk_id
),

priced as (
    {{ sum_by_segment('risks', ['scenario'], {'premium': 'premium'}) }}
),

premiums as (
    select
        means.*,
        priced.scenario,
        priced.premium,
        1::double as priced_share
    from {{ ref('segment_means') }} as means
    inner join priced on means.segment_id = priced.segment_id
    union all
    select
        *,
        '(charged)' as scenario,
        charged_premium * (tariff_loss / charged_loss) as premium,
        charged_loss / tariff_loss as priced_share
    from {{ ref('segment_means') }}
    where charged_loss > 0
),

confident as (
    {{ with_total_confidence('premiums') }}
)

select
    segment,
    level,
    scenario,
    premium,
    confidence,
    curve_loss as expected_loss,
    tariff_loss as tariff_expected_loss,
    premium / tariff_loss - 1 as loading,
    priced_share,
    level_order,
    {{ confidence_bounds('confidence') }},
    predictive_confidence
from confident
order by scenario, segment, level_order
