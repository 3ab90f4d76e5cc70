select deductibles
from {{ ref('book_settings') }}
