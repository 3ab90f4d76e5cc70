{{ config(materialized='view') }}

{{ curves_on_grids(ref('predicted_severity'), ref('published_grids')) }}
