{{ config(materialized='view') }}

{{ covers_of(ref('training_policies')) }}
