# A two-file book that sets most keys, on the files that `make demo` writes.
#     quantariff build examples/motor.yml --warehouse warehouse/motor
# It takes the payments as whole losses of one kind. The demo's own book file has their terms.
name: motor
currency: GBP

policies:
  path: ../warehouse/demo/policies.csv
  id: policy_number
  exposure: years_on_cover
  charged_premium: written_premium
  date: inception_date
claims: {path: ../warehouse/demo/claims.csv, policy_id: policy_number, amount: incurred}

factors:
  region: {kind: categorical, base: Midlands}
  cover: categorical
  vehicle_group: categorical
  driver_age: {kind: numeric, bands: [25, 40, 60]}
  no_claims_years: numeric
interactions: [[vehicle_group, driver_age]]
segments: [region, driver_age]

inflation: {rate: 0.05, to: 2026-01-01}
cleaning: {min_exposure: 0.05, max_claim_count: 4, claim_cap: 40000, min_level_claims: 20}
holdout: {after: 2023-12-31}
seed: 1

models:
  frequency: {name: catboost, monotone: {no_claims_years: decreasing}}
  mean_severity: auto
  severity: [empirical, {name: catboost, depth: 3}]
  tail: gpd
curve: {tail_start: 0.85, max_shape: 0.9, annual: compound, reconcile: true}
checks: stop
thin_segments: {max_claims: 500, combine: credibility, radius: cv}
expectiles: {alphas: [0.9]}
intervals: {coverage: 0.9}

scenarios:
  - {name: standard, tau: 0.99, target_loading: 0.10}
  - {name: blend, tau: 0.95, gamma: 0.05, floor_at_pure_premium: true}
alphas: [0.95, 0.995]
limits: {basic: 10000, increased: [20000, 40000]}
layers:
  - {name: first_excess, attachment: 20000, limit: 20000}
deductibles: [250, 500]
rate_changes: [{date: 2024-01-01, change: 0.01}]
portfolio: {years: 4, frequency_shock: 0.05, risk_adjustment_level: 0.8}
tariff:
  scenario: standard
  expenses: {fixed: 20, commission: 0.15, profit: 0.05}
  large_loss_load: auto
  minimum_premium: 60
  max_change: 0.15

resources: {memory_limit: 1GB, threads: 2}
