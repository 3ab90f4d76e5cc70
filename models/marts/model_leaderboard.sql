select
    candidates.slot,
    candidates.basis,
    candidates.candidate,
    candidates.model,
    candidates.is_published,
    candidates.blend_weight,
    candidates.metric,
    candidates.training_rows,
    {% for figure in ['score', 'score_std_error', 'gap', 'gap_std_error'] %}
        candidates.cross_validation['{{ figure }}'] as cv_{{ figure }},
    {% endfor %}
    coalesce(scores.holdout_rows, 0) as holdout_rows,
    {% for figure in ['score', 'score_std_error', 'gap', 'gap_std_error'] %}
        scores.holdout['{{ figure }}'] as holdout_{{ figure }},
    {% endfor %}
    candidates.note
from {{ ref('candidates') }} as candidates
left join {{ ref('holdout_scores') }} as scores
    on
        candidates.slot = scores.slot
        and candidates.basis = scores.basis
        and candidates.candidate = scores.candidate
order by candidates.slot, candidates.basis, candidates.candidate
