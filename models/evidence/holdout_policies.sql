{{ config(materialized='view') }}

-- noqa: disable=AM04
select * replace (observed_exposure as exposure, {{ observed_risk() }} as risk_id)
from {{ ref('policy_exposures') }}
where is_modelled and is_holdout
