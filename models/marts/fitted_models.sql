select
    slot,
    basis,
    candidate,
    model,
    is_published,
    training_rows,
    loss_name,
    cv_loss
from {{ ref('candidates') }}
order by slot, basis, candidate
