models:
  - name: threshold_stability
    description: >-
      One row per basis and threshold level: the tail shape refitted on the holdout, with no bound.
      Where a generalised Pareto tail holds, it does not drift as the level rises.
    data_tests:
      - unique_key:
          arguments: {columns: [basis, threshold_level]}
    columns:
      - name: basis
        data_type: varchar
        description: per_claim for one claim, or per_policy for a policy's total given a claim.
        config: {meta: {unit: label}}
      - name: threshold_level
        data_type: double
        description: Each loss's threshold is its own curve's quantile at this level.
        config: {meta: {unit: probability}}
      - name: threshold
        data_type: double
        description: The mean of those thresholds.
        config: {meta: {unit: currency}}
      - name: excess_count
        data_type: bigint
        description: The uncapped holdout losses above theirs.
        config: {meta: {unit: claims}}
      - name: shape
        data_type: double
        description: The refitted shape. Null with fewer than 20 excesses.
        config: {meta: {unit: ratio}}
      - name: shape_std_error
        data_type: double
        description: Its asymptotic standard error.
        config: {meta: {unit: ratio}}
      - name: published_shape
        data_type: double
        description: The mean shape of the same risks' published curves above the threshold.
        config: {meta: {unit: ratio}}
