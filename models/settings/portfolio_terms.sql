select
    portfolio['frequency_shock'] as frequency_shock,
    portfolio['risk_adjustment_level'] as risk_adjustment_level,
    not is_claims_only as has_frequency
from {{ ref('book_settings') }}
