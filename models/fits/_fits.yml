models:
  - name: fitted_frequency
    description: One row per candidate frequency model, with its fitted state as JSON.
  - name: fitted_mean_severity
    description: One row per basis and candidate mean model, with its fitted state as JSON.
  - name: fitted_direct
    description: One row per model of the total loss, if any is asked for, with its state as JSON.
  - name: fitted_claim_curves
    description: The rows of fitted_severity for one claim, which do not wait for the frequency.
  - name: fitted_severity
    description: One row per basis and candidate quantile or tail model, with its state as JSON.
  - name: fitted_distribution
    description: >-
      What ties the curves to their means and derives a year's total, laid out as candidates.
  - name: curve_losses
    description: One row per loss that a curve is fitted on, and the number of claims behind it.
  - name: severity_grids
    description: >-
      One row per basis, and one for derived totals that need more levels. The levels of its knots,
      the level at which its tail starts, and the bounds on its amounts.
  - name: peril_frequency
    description: One row per risk and covered peril, from the stored model. Empty with claims alone.
  - name: predicted_frequency
    description: One row per risk. Its yearly number of payments, over all perils.
    data_tests:
      - positive_and_finite:
          arguments: {columns: [frequency], unless_uncovered: true}
  - name: predicted_mean_severity
    description: One row per basis and risk. The mean severity beside each curve.
    data_tests:
      - positive_and_finite:
          arguments: {columns: [mean_severity], unless_uncovered: true}
  - name: predicted_severity
    description: One row per basis and risk, from the stored models. Its knots and its tail.
  - name: class_levels
    description: >-
      One row per risk class and scenario, with its tau_i, for the two-stage method. Empty when
      the training rows have more than 200 classes.
  - name: fitted_thin_segments
    description: One row per thin segment, with its robust model's fitted state as JSON.
  - name: predicted_thin_segments
    description: One row per reserve level and risk whose thinnest segment was refitted.
    data_tests:
      - positive_and_finite:
          arguments: {columns: [robust_quantile]}
  - name: candidates
    description: One row per slot, basis and candidate model. The fitted tables together.
  - name: fitted_intervals
    description: One row per basis, if intervals are asked for. Their model and conformal margin.
  - name: predicted_intervals
    description: One row per basis and risk, if intervals are asked for.
    data_tests:
      - positive_and_finite:
          arguments: {columns: [lower_bound, upper_bound], unless_uncovered: true}
  - name: thin_segment_losses
    description: One row per training claim and thin segment that it is in.
  - name: fitted_laws
    description: One row per peril whose terms hid some losses, with the law that completes them.
  - name: predicted_losses
    description: >-
      One row per risk and covered peril. The number and the curve of its losses above the smallest
      deductible, and its terms. Empty without cover.
  - name: fitted_balances
    description: One row per peril. What brings its training payments to their actual total.
  - name: balanced_losses
    description: predicted_losses, with fitted_balances applied.
  - name: payment_grids
    description: >-
      As severity_grids, for what is paid over all perils, with the law of its count and what
      derives a year's total. Without cover, a copy of severity_grids.
  - name: published_grids
    description: The grids of predicted_severity.
