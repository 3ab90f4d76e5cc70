-- A pairing is scored without being a stored candidate, hence the full join.
select
    {% for column in ['slot', 'basis', 'candidate', 'model', 'is_published'] %}
        coalesce(candidates.{{ column }}, scores.{{ column }}) as {{ column }},
    {% endfor %}
    candidates.blend_weight,
    coalesce(candidates.metric, scores.metric) as metric,
    candidates.training_rows,
    {% for figure in ['score', 'score_std_error', 'gap', 'gap_std_error'] %}
        candidates.cross_validation['{{ figure }}'] as cv_{{ figure }},
    {% endfor %}
    coalesce(scores.holdout_rows, 0) as holdout_rows,
    {% for figure in ['score', 'score_std_error', 'gap', 'gap_std_error'] %}
        scores.holdout['{{ figure }}'] as holdout_{{ figure }},
    {% endfor %}
    candidates.note,
    {{ holdout_figures('scores') }},
    candidates.options
from {{ ref('candidates') }} as candidates
full join {{ ref('holdout_scores') }} as scores
    on
        candidates.slot = scores.slot
        and candidates.basis = scores.basis
        and candidates.candidate = scores.candidate
where candidates.slot is distinct from 'reconciliation'
order by all
