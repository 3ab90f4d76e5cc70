select
    basis,
    alpha
from {{ ref('segment_tail_sums') }}
where segment = 'portfolio' and unsound_risks is distinct from 0
