{{ config(materialized='view') }}

{{ factor_importance(by_peril=true) }}
