with fitted as (
    select * from {{ ref('fitted_frequency') }}
    union all
    select * from {{ ref('fitted_mean_severity') }}
    union all
    select * from {{ ref('fitted_severity') }}
)

select
    slot,
    coalesce(basis, 'annual') as basis,
    candidate,
    model,
    is_published,
    training_rows,
    loss_name,
    cv_loss
from fitted
order by slot, basis, candidate
