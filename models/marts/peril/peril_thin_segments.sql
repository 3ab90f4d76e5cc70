{{ config(materialized='view') }}

-- depends_on: {{ ref('with_perils') }}
{{ thin_segments(by_peril=true) }}
