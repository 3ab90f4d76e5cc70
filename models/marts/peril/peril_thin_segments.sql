{{ config(materialized='view') }}

{{ thin_segments(by_peril=true) }}
