select
    portfolio['in_force'] as in_force,
    portfolio['years'] as years
from {{ ref('book_settings') }}
