{{ config(materialized='view') }}

-- depends_on: {{ ref('risk_features') }}
select
    policy_id,
    'portfolio' as segment,
    'all' as level
from {{ ref('policy_exposures') }}
{% for segment in book_segments() %}
    union all
    select
        policies.policy_id,
        {{ quote_text(segment['published_name']) }} as segment,
        risks.{{ segment['column'] }}_level as level
    from {{ ref('policy_exposures') }} as policies
    inner join {{ ref('risk_features') }} as risks on policies.risk_id = risks.risk_id
{% endfor %}
