select
    portfolio['frequency_shock'] as frequency_shock,
    portfolio['risk_adjustment_level'] as risk_adjustment_level
from {{ ref('book_settings') }}
