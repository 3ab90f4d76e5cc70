{{ config(materialized='view', meta={'carries_factors': true}) }}

with policies as (
    select
        earned.*,
        portfolio.in_force_exposure
    from {{ ref('policy_exposures') }} as earned
    left join {{ ref('portfolio') }} as portfolio on earned.policy_id = portfolio.policy_id
)

select
    policy_id,
    exposure,
    claim_count::bigint as claim_count,
    claim_amount,
    is_modelled,
    is_holdout,
    {% for factor in book_factors() %}
        {% if factor['kind'] == 'numeric' %}
            {{ factor['column'] }} as {{ quote_name(factor['published_name']) }},
        {% else %}
            coalesce({{ factor['column'] }}, '(missing)')
                as {{ quote_name(factor['published_name']) }},
        {% endif %}
    {% endfor %}
    charged_premium,
    policy_date{{ and_published_terms() }},
    in_force_exposure
from policies
