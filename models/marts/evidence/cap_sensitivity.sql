select
    refits.setting,
    refits.cap,
    refits.slot,
    refits.candidate,
    refits.model,
    refits.is_published as is_chosen,
    refits.metric,
    {% for figure in ['score', 'gap', 'gap_std_error'] %}
        refits.holdout['{{ figure }}'] as holdout_{{ figure }},
    {% endfor %}
    {{ holdout_figures('refits') }}
from {{ ref('refits_by_cap') }} as refits
order by refits.setting, refits.cap, refits.candidate
