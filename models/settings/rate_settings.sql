select rate_changes
from {{ ref('book_settings') }}
