select
    risk_id,
    basis,
    {{ curve_mean() }} as curve_mean
from {{ ref('risk_curves') }}
