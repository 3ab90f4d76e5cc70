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

# A tag names the feature without which a model is empty. See builds/unused.py.
models:
  quantariff:
    +materialized: table
    staging:
      +schema: staging
      raw_claims: {+tags: claim_rows}
    features:
      +schema: features
      dated_claims: {+tags: dates}
      dated_policies: {+tags: dates}
      development: {+tags: dates}
      observed_exposures: {+tags: dates}
      trend_estimates: {+tags: dates}
      risk_covers: {+tags: cover}
    fits:
      +schema: fits
      balanced_losses: {+tags: cover}
      fitted_balances: {+tags: cover}
      fitted_laws: {+tags: cover}
      payment_grids: {+tags: cover}
      predicted_losses: {+tags: cover}
      fitted_direct: {+tags: direct}
      fitted_intervals: {+tags: intervals}
      predicted_intervals: {+tags: intervals}
    pricing:
      +schema: pricing
      policy_changes: {+tags: charges}
      cover_pairings: {+tags: cover}
      covered_curves: {+tags: cover}
      peril_pairings: {+tags: cover}
      risk_cover_flags: {+tags: cover}
      risk_peril_payments: {+tags: cover}
      risk_expectile_premiums: {+tags: expectiles}
      risk_expectiles: {+tags: expectiles}
      layer_terms: {+tags: layers}
      commercial_premiums: {+tags: tariff}
      risk_tariffs: {+tags: tariff}
      tariff_cells: {+tags: tariff}
      tariff_terms: {+tags: tariff}
    evidence:
      +schema: evidence
      observed_losses: {+tags: cover}
      experience: {+tags: dates}
      refits_by_cap: {+tags: sensitivity}
    marts:
      +schema: marts
      +access: public
      +contract: {enforced: true}
      evidence:
        cap_sensitivity: {+tags: sensitivity}
      peril:
        peril_back_tests: {+tags: perils}
        peril_factor_importance: {+tags: perils}
        peril_leaderboard: {+tags: perils}
        peril_parameters: {+tags: perils}
        peril_rating_table: {+tags: perils}
        peril_smooth_effects: {+tags: perils}
        peril_thin_segments: {+tags: perils}
      policy:
        policy_expectile_premiums: {+tags: expectiles}
        policy_expectiles: {+tags: expectiles}
        policy_intervals: {+tags: intervals}
      portfolio:
        dislocation: {+tags: charges}
      segment:
        segment_dislocation: {+tags: charges}
        layer_costs: {+tags: layers}
      tariff: {+tags: tariff}
      time: {+tags: dates}
