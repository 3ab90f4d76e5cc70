{{ config(materialized='view') }}

-- depends_on: {{ ref('libraries') }}
select
    source_row,
    coalesce(policy_id, source_row::varchar) as policy_id,
    {% if book_layout()['is_claims_only'] %}
        -- Each row counts as one claim, unless its amount is nil.
        coalesce(claim_amount > 0, false)::double as exposure,
    {% elif book_layout()['has_exposure'] %}
        exposure / {{ book_layout()['units_in_a_year'] }} as exposure,
    {% else %}
        1::double as exposure,
    {% endif %}
    claim_count::bigint as claim_count,
    claim_amount,
    charged_premium,
    date as policy_date,
    start_date,
    end_date,
    group_id,
    {% for factor in book_factors() %}
        {{ factor['column'] }},
    {% endfor %}
    {% for column in book_layout()['terms'] %}
        {{ column }},
    {% endfor %}
    {% for count, amount in book_layout()['peril_totals'] %}
        {{ count }}::bigint as {{ count }},
        {{ amount }},
    {% endfor %}
    holdout_label
from {{ ref('raw_policies') }}
where not is_skipped
