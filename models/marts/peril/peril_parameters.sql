{{ config(materialized='view') }}

{{ model_parameters(by_peril=true) }}
