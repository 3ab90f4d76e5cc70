{{ config(materialized='view') }}

-- noqa: disable=AM04
{%- set covered, curves = ref('covered_curves'), ref('risk_curves') %}
{%- set expected = ref('risk_expected_loss') %}
{% if book_layout()['has_cover'] %}
    select * from {{ covered }}
{% else %}
    select
        curves.*,
        'all' as peril,
        expected.claims_per_year as loss_rate,
        {% for column in ['smallest_deductible', 'own_deductible', 'far_chance', 'far_shape'] %}
            0::double as {{ column }},
        {% endfor %}
        1::double as far_scale,
        'infinity'::double as own_limit,
        {{ curve_mean() }} as loss_mean
    from {{ curves }} as curves
    inner join {{ expected }} as expected on curves.risk_id = expected.risk_id
    where curves.basis = 'per_claim'
{% endif %}
