models:
  - name: losses
    description: >-
      One row per recorded loss: a claim, or a policy's total where there are no claim rows.
      Its status says whether it is used, and its amount is what was paid, after any cap.
  - name: policy_exposures
    description: One row per policy, with cleaned exposure and claims, its split and its risk.
  - name: training_policies
    description: The modelled policies outside the holdout. Fits see no other outcomes.
  - name: training_losses
    description: One row per basis and loss of a training policy.
  - name: factor_rules
    description: One row per factor. Its pooled levels, base, range and bands, as JSON.
  - name: risk_features
    description: >-
      One row per risk, which is a distinct combination of factor values and terms. Its model
      inputs, rollup levels and flags.
    data_tests:
      - unique_key:
          arguments: {columns: [risk_id]}
  - name: risk_segments
    description: One row per risk and segment, the portfolio included. The risk's level there.
  - name: segment_levels
    description: One row per factor and level, with its place in order, and whether it is a segment.
  - name: segment_claims
    description: One row per peril, segment and level. Its claims, and whether it is thin.
  - name: thinnest_segments
    description: One row per risk and peril. Of the risk's segments, the one with fewest claims.
  - name: segment_members
    description: One row per risk and segment, by their ids.
  - name: risk_covers
    description: One row per risk and covered peril, with its terms. Empty without cover.
  - name: policy_covers
    description: One row per policy and covered peril, with that peril's terms and claims.
  - name: training_covers
    description: Those of the training policies.
  - name: peril_rules
    description: One row per peril. Its claims, the range of its terms, and its factors' rules.
