select scenario
from {{ ref('scenarios') }}
where target_loading is not null and not coalesce(abs(loading - target_loading) <= 1e-9, false)
