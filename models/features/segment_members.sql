{{ config(materialized='view') }}

select
    risk_id,
    portfolio as segment_id
from {{ ref('risk_levels') }}
{% for segment in book_segments() %}
    union all
    select
        risk_id,
        {{ segment['column'] }} as segment_id
    from {{ ref('risk_levels') }}
{% endfor %}
