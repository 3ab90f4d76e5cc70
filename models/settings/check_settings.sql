select checks
from {{ ref('book_settings') }}
