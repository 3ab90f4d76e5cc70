{{ config(materialized='view') }}

-- depends_on: {{ ref('with_perils') }}
{{ model_parameters(by_peril=true) }}
