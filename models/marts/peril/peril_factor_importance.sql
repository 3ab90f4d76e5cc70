{{ config(materialized='view') }}

-- depends_on: {{ ref('with_perils') }}
{{ factor_importance(by_peril=true) }}
