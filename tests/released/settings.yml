# The released commands' arguments, book-file keys and model options. `keys` has the first release's
# by class, and `paths` has every key, with the words that it takes, by its place in the file.
# The releases are aec92a4 and c5a1975. Add to it at a release, and never remove.
commands:
  demo: [--warehouse]
  init: [file, --claims, --to, --sheet, --table, --header-row, --delimiter, --encoding, --decimal,
    --date-order, --missing, --claims-sheet, --claims-table, --warehouse]
  build: [book, --refit, --warehouse]
  query: [sql, --format, --warehouse, --format=table, --format=csv, --format=json]
  score: [file, --to, --id, --engine, --master, --sheet, --table, --header-row, --delimiter, --encoding,
    --decimal, --date-order, --missing, --warehouse, --engine=duckdb, --engine=spark]
  export: [--to, --mart, --warehouse, --tariff, --superset]
  verify: [book, --warehouse]
  diff: [old, new, --all, --warehouse]
  rollback: [--warehouse]
  docs: [--to, --warehouse]
  quantariff: [--version, --warehouse]
  monitor: [book, --to, --warehouse]
keys:
  Book: [name, currency, policies, claims, factors, segments, inflation, cleaning, holdout, models,
    curve, thin_segments, expectiles, intervals, sensitivity, scenarios, alphas, limits, layers, deductibles,
    portfolio, resources, keep_releases, seed]
  Claims: [path, sheet, table, header_row, delimiter, encoding, decimal, date_order, missing, amount,
    policy_id, id, date]
  Cleaning: [min_exposure, max_claim_count, claim_cap, min_level_claims]
  Curve: [tail_start, max_shape]
  Expectiles: [alphas]
  Factor: [kind, base, bands]
  Holdout: [fraction, column, value, after]
  Inflation: [rate, to]
  Intervals: [coverage, model]
  Layer: [name, attachment, limit]
  Limits: [basic, increased]
  Models: [frequency, mean_severity, direct, severity, tail]
  Policies: [path, sheet, table, header_row, delimiter, encoding, decimal, date_order, missing, id,
    exposure, claim_count, claim_amount, charged_premium, date]
  Portfolio: [frequency_shock, risk_adjustment_level]
  Resources: [memory_limit, threads]
  Scenario: [name, tau, gamma, target_loading, floor_at_pure_premium]
  Sensitivity: [max_claim_count, claim_cap]
  ThinSegments: [min_claims, max_claims, alphas, combine, credibility_claims, radius, order, move_response]
options:
  frequency.logit: [transform, monotone]
  frequency.poisson_glm: [transform, monotone]
  frequency.negative_binomial_glm: [transform, monotone]
  frequency.spline_glm: [degrees_of_freedom, transform, monotone]
  frequency.gam: [knots, steps, monotone]
  frequency.catboost: [depth, learning_rate, iterations, early_stopping_rounds, monotone, start]
  frequency.xgboost: [depth, learning_rate, iterations, early_stopping_rounds, monotone, start]
  mean_severity.gamma_glm: [transform, monotone]
  mean_severity.gam: [knots, steps, monotone]
  mean_severity.catboost: [depth, learning_rate, iterations, early_stopping_rounds, monotone, start]
  mean_severity.xgboost: [depth, learning_rate, iterations, early_stopping_rounds, monotone, start]
  direct.tweedie_glm: [power, transform, monotone]
  direct.catboost: [depth, learning_rate, iterations, early_stopping_rounds, monotone, start]
  direct.xgboost: [depth, learning_rate, iterations, early_stopping_rounds, monotone, start]
  severity.empirical: []
  severity.lognormal: []
  severity.linear_qr: []
  severity.parametric_qr: [basis, degree]
  severity.catboost: [depth, learning_rate, iterations, early_stopping_rounds]
  severity.qrnn: [width, learning_rate, steps]
  severity.forest: [trees, min_leaf_claims]
  severity.xgboost: [depth, learning_rate, iterations, early_stopping_rounds]
  severity.wdrqr: [radius, order, move_response, transform]
  tail.gpd: []
  tail.eqrn: [constant_shape, width, learning_rate, steps]
  frequency.tables: [two_way, bands, monotone]
  frequency.flat: []
  mean_severity.tables: [two_way, bands, monotone]
  mean_severity.flat: []
paths: [name, currency, policies, policies.path, policies.sheet, policies.table, policies.header_row,
  policies.delimiter, policies.encoding, policies.decimal, policies.decimal=., 'policies.decimal=,',
  policies.date_order, policies.date_order=dmy, policies.date_order=mdy, policies.date_order=ymd,
  policies.missing, policies.id, policies.group, policies.start, policies.end, policies.end_is_exclusive,
  policies.exposure, policies.exposure_unit, policies.exposure_unit=years, policies.exposure_unit=months,
  policies.exposure_unit=days, policies.claim_count, policies.claim_amount, policies.charged_premium,
  policies.date, policies.deductible, policies.limit, policies.repeated_ids, policies.repeated_ids=stop,
  policies.repeated_ids=set_aside, claims, claims.path, claims.sheet, claims.table, claims.header_row,
  claims.delimiter, claims.encoding, claims.decimal, claims.decimal=., 'claims.decimal=,', claims.date_order,
  claims.date_order=dmy, claims.date_order=mdy, claims.date_order=ymd, claims.missing, claims.amount,
  claims.policy_id, claims.id, claims.date, claims.report_date, claims.as_at, claims.peril, claims.repeated_ids,
  claims.repeated_ids=stop, claims.repeated_ids=set_aside, claims.repeated_ids=add_up, claims.deductible,
  claims.limit, amounts, amounts=net, amounts=ground_up, perils, perils.covered, perils.deductible,
  perils.limit, perils.factors, perils.models, perils.claim_count, perils.claim_amount, factors, factors.kind,
  factors.kind=categorical, factors.kind=numeric, factors.base, factors.bands, factors.transform,
  factors.transform=log, factors.trusted, factors.control, factors.relativities, factors.monotone,
  factors.monotone=increasing, factors.monotone=decreasing, factors.within, factors.credibility, location,
  location.longitude, location.latitude, interactions, segments, valuation_date, development, development.counts,
  development.counts=none, development.counts=chain_ladder, development.amounts, development.amounts=none,
  development.amounts=chain_ladder, inflation, inflation.rate, inflation.rate=estimate, inflation.to,
  cleaning, cleaning.min_exposure, cleaning.max_claim_count, cleaning.claim_cap, cleaning.min_level_claims,
  cleaning.min_match_rate, holdout, holdout.fraction, holdout.column, holdout.value, holdout.after,
  models, models.frequency, models.mean_severity, models.direct, models.severity, models.tail, curve,
  curve.tail_start, curve.max_shape, curve.annual, curve.annual=compound, curve.annual=fitted, curve.reconcile,
  checks, checks=stop, checks=warn, thin_segments, thin_segments.min_claims, thin_segments.max_claims,
  thin_segments.alphas, thin_segments.combine, thin_segments.combine=larger, thin_segments.combine=credibility,
  thin_segments.credibility_claims, thin_segments.radius, thin_segments.order, thin_segments.move_response,
  expectiles, expectiles.alphas, intervals, intervals.coverage, intervals.model, sensitivity, sensitivity.max_claim_count,
  sensitivity.claim_cap, scenarios, scenarios.name, scenarios.tau, scenarios.gamma, scenarios.target_loading,
  scenarios.floor_at_pure_premium, alphas, limits, limits.basic, limits.increased, layers, layers.name,
  layers.attachment, layers.limit, deductibles, portfolio, portfolio.frequency_shock, portfolio.risk_adjustment_level,
  tariff, tariff.scenario, tariff.expenses, tariff.expenses.fixed, tariff.expenses.commission, tariff.expenses.profit,
  tariff.minimum_premium, tariff.max_change, resources, resources.memory_limit, resources.threads,
  keep_releases, seed]
