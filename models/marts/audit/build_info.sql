select
    build_id,
    format_version,
    name as book_name,
    currency,
    policies_hash,
    claims_hash,
    settings_hash,
    code_hash,
    versions,
    seed,
    (select valued.valuation_date from {{ ref('valuation') }} as valued) as valuation_date
from {{ ref('book_settings') }}
