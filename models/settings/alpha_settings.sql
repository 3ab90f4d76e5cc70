select alphas
from {{ ref('book_settings') }}
