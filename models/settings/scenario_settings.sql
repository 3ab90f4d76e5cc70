select
    scenarios,
    is_claims_only
from {{ ref('book_settings') }}
