select layers
from {{ ref('book_settings') }}
