select
    basis,
    risk_id,
    mean_severity
from {{ ref('predicted_severity') }}
order by basis, risk_id
