{{ config(materialized='view') }}

-- depends_on: {{ ref('with_perils') }}
{{ back_tests(by_peril=true) }}
