select true as is_used
from {{ ref('book_settings') }}
where (layout_json ->> 'has_charges')::boolean
