{{ config(materialized='view') }}

-- noqa: disable=AM04
select * from {{ ref('policy_exposures') }}
where is_modelled and is_holdout
