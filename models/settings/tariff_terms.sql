select
    tariff_scenario as scenario,
    tariff['expenses']['fixed'] as fixed_expense,
    tariff['expenses']['commission'] as commission,
    tariff['expenses']['profit'] as profit,
    tariff['minimum_premium'] as minimum_premium,
    tariff['max_change'] as max_change,
    tariff['large_loss_load'] as large_loss_setting
from {{ ref('book_settings') }}
where tariff is not null
