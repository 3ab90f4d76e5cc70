select true as is_used
from {{ ref('book_settings') }}
where (book_json ->> 'intervals') is not null
