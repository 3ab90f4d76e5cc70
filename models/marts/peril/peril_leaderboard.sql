{{ config(materialized='view') }}

{{ model_leaderboard(by_peril=true) }}
