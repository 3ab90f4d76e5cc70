{{ config(materialized='view') }}

{{ rating_table(by_peril=true) }}
