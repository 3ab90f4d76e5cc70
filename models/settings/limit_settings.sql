select
    limits['basic'] as basic_limit,
    limits['increased'] as increased_limits
from {{ ref('book_settings') }}
