{{ config(materialized='view') }}

-- depends_on: {{ ref('with_perils') }}
{{ smooth_effects(by_peril=true) }}
