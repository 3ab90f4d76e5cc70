{{ config(materialized='view') }}

-- noqa: disable=AM04
select * replace ('annual' as basis) from {{ ref('fitted_frequency') }}
union all
select * from {{ ref('fitted_mean_severity') }}
union all
select * from {{ ref('fitted_severity') }}
