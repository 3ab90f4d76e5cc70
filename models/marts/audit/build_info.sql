select
    build_id,
    format_version,
    book_name,
    currency,
    policies_hash,
    claims_hash,
    settings_hash,
    code_hash,
    versions,
    seed
from {{ ref('book_settings') }}
