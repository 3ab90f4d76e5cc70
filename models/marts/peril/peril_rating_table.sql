{{ config(materialized='view') }}

-- depends_on: {{ ref('with_perils') }}
{{ rating_table(by_peril=true) }}
