{{ config(materialized='view') }}

{{ covers_of(ref('holdout_policies'), as_observed=true) }}
