{{ config(materialized='view') }}

-- noqa: disable=AM04
{% for fit in ['frequency', 'mean_severity', 'direct', 'severity', 'distribution'] %}
    select * from {{ ref('fitted_' ~ fit) }}
    {% if not loop.last %}union all{% endif %}
{% endfor %}
