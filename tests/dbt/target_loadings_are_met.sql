select scenario
from {{ ref('scenarios') }}
where abs(loading - target_loading) > 1e-9
