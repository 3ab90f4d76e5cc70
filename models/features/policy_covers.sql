{{ config(materialized='view') }}

{{ covers_of(ref('policy_exposures')) }}
