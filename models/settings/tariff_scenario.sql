select tariff_scenario as scenario
from {{ ref('book_settings') }}
where tariff is not null
