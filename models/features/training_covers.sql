{{ config(materialized='view') }}

{{ covers_of(ref('training_policies'), as_observed=true) }}
