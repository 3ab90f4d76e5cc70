select
    peril,
    measure,
    kind,
    segment,
    level,
    since,
    claims,
    ratio,
    z,
    p_value,
    amount,
    is_found
from {{ ref('scanned_residuals') }}
order by is_found desc, amount desc, peril asc, measure asc, kind asc, segment asc
