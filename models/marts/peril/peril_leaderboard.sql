{{ config(materialized='view') }}

-- depends_on: {{ ref('with_perils') }}
{{ model_leaderboard(by_peril=true) }}
