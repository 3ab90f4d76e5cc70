{{ config(materialized='view') }}

-- noqa: disable=AM04
select * from {{ ref('fitted_frequency') }}
union all
select * from {{ ref('fitted_mean_severity') }}
union all
select * from {{ ref('fitted_direct') }}
union all
select * from {{ ref('fitted_severity') }}
union all
select * from {{ ref('fitted_distribution') }}
