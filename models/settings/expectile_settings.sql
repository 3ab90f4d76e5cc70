select expectiles['alphas'] as alphas
from {{ ref('book_settings') }}
where expectiles is not null
