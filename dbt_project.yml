name: quantariff
config-version: 2
profile: quantariff
require-dbt-version: ">=1.11.0"

macro-paths: [sql]
test-paths: [tests/dbt]

flags:
  send_anonymous_usage_stats: false

seeds:
  quantariff:
    +schema: seeds

on-run-start: "{{ create_stand_ins() }}"

models:
  quantariff:
    +materialized: table
    staging: {+schema: staging}
    settings:
      +schema: settings
      # Where every format has it, for `export --tariff`.
      tariff_terms: {+schema: pricing}
    features: {+schema: features}
    fits: {+schema: fits}
    pricing: {+schema: pricing}
    evidence: {+schema: evidence}
    marts:
      +schema: marts
      +access: public
      +contract: {enforced: true}
