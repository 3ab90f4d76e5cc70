{{ config(materialized='view') }}

-- noqa: disable=AM04
select * replace (observed_exposure as exposure) from {{ ref('policy_exposures') }}
where is_modelled and is_holdout
