with listed as (
    select unnest(layers, recursive := true)
    from {{ ref('book_settings') }}
)

select
    name as layer,
    attachment,
    "limit" as layer_limit,
    attachment + "limit" as exhaustion
from listed
