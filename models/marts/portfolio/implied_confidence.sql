with premiums as (
    select
        means.*,
        priced.scenario,
        priced.premium,
        1::double as priced_share
    from {{ ref('segment_means') }} as means
    inner join {{ ref('segment_premiums') }} as priced
        on means.segment = priced.segment and means.level = priced.level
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
    {{ confidence_bounds('confidence') }}
from confident
order by scenario, segment, level_order
