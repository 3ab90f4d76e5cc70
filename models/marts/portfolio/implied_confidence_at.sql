{{ config(materialized='table_macro', meta={'parameters': 'loading', 'example_arguments': '0.1'}) }}

with arguments as (
    select {{ checked_argument('loading', 'between -1 and 1e6', 'from -1 to a million') }} as asked
    where {{ is_own_warehouse() }}
),

premiums as (
    select
        means.*,
        (1 + arguments.asked) * means.tariff_loss as premium
    from {{ ref('segment_means') }} as means
    cross join arguments
),

confident as (
    {{ with_total_confidence('premiums') }}
)

select
    segment,
    level,
    premium,
    confidence,
    curve_loss as expected_loss,
    tariff_loss as tariff_expected_loss,
    level_order,
    {{ confidence_bounds('confidence') }},
    predictive_confidence
from confident
