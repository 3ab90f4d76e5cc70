models:
  - name: severity_diagnostics
    description: >-
      One row per basis: how the severity curves came out. Means have the weights of
      segment_tail_risk.
    data_tests:
      - unique_key:
          arguments: {columns: [basis]}
      - positive_and_finite:
          arguments: {columns: [curve_mean, model_mean]}
    columns:
      - name: basis
        data_type: varchar
        description: per_claim for one claim, or per_policy for a policy's total given a claim.
        config: {meta: {unit: label}}
      - name: tail_start
        data_type: double
        description: The level t0 above which the tail model takes over.
        config: {meta: {unit: probability}}
      - name: threshold
        data_type: double
        description: The mean quantile at t0.
        config: {meta: {unit: currency}}
      - name: tail_shape
        data_type: double
        description: The mean generalised Pareto shape of the last piece.
        config: {meta: {unit: ratio}}
      - name: curve_mean
        data_type: double
        description: The mean severity that the curves imply.
        config: {meta: {unit: currency}}
      - name: model_mean
        data_type: double
        description: The mean severity that the mean model predicts.
        config: {meta: {unit: currency}}
      - name: share_at_shape_bound
        data_type: double
        description: The share of distinct risks whose shape is held at curve.max_shape.
        config: {meta: {unit: ratio}}
      - name: crossing_share
        data_type: double
        description: The share of distinct risks whose quantiles crossed and were sorted.
        config: {meta: {unit: ratio}}
      - name: single_claims
        data_type: bigint
        description: The training losses of known size that the curve's shape rests on.
        config: {meta: {unit: count}}
      - name: totals_of_several
        data_type: bigint
        description: The totals of several claims that it rests on too, each as one stand-in claim.
        config: {meta: {unit: count}}
