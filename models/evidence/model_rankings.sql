{{ config(materialized='view') }}

-- A fit has rankings of its own only in a book with no holdout.
{%- set samples = [('holdout', ref('holdout_scores')), ('cross_validation', ref('candidates'))] %}
{% for sample, rows in samples %}
    select
        peril,
        slot,
        basis,
        candidate,
        model,
        is_published,
        '{{ sample }}' as sample,
        figures,
        deciles,
        double_lift
    from {{ rows }}
    where figures is not null
    {% if not loop.last %}union all{% endif %}
{% endfor %}
