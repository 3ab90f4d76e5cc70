{{ config(materialized='view') }}

-- depends_on: {{ ref('fitted_direct') }}
-- noqa: disable=AM04
select * from {{ ref('fitted_frequency') }}
union all
select * from {{ ref('fitted_mean_severity') }}
{% if book_layout()['has_direct'] %}
    union all
    select * from {{ ref('fitted_direct') }}
{% endif %}
union all
select * from {{ ref('fitted_severity') }}
union all
select * from {{ ref('fitted_distribution') }}
