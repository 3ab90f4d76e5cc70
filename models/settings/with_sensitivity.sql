select true as is_used
from {{ ref('book_settings') }}
where len(sensitivity['max_claim_count']) + len(sensitivity['claim_cap']) > 0
