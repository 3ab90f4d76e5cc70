{{ config(materialized='view') }}

{{ smooth_effects(by_peril=true) }}
