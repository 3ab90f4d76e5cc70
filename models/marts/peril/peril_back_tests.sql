{{ config(materialized='view') }}

{{ back_tests(by_peril=true) }}
