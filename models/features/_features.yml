models:
  - name: valuation
    description: One row. The day up to which claims are known, if there is one.
  - name: dated_policies
    description: >-
      One row per policy row, with its id made unique and its exposure earned. Empty without dates.
  - name: dated_claims
    description: >-
      One row per row of the claims file, with its period and whether it counts. Likewise empty.
  - name: development
    description: One row per peril, segment, measure and age. Its factors, and whether they apply.
  - name: developed_losses
    description: One row per recorded loss, with its final amount. Empty without dates.
  - name: seasons
    description: >-
      One row per month and peril that has seasons. It stops the build at a gap in the claims.
  - name: event_loads
    description: One row per peril. The share that is added for its events.
  - name: observed_exposures
    description: One row per policy and peril, and for all its perils. The observed exposure.
  - name: trend_estimates
    description: One row per measure and peril, and for all perils. The trend found and applied.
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
  - name: factor_doubts
    description: >-
      One row per factor that may give away the outcome, or be the exposure. It stops the build
      where one plainly does.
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
    description: >-
      One row per factor and level, with its place in order, whether it is a segment, and whether it
      is detailed: a segment that gets a total loss, and a robust fit if it is thin.
  - name: risk_levels
    description: One row per risk. The id of its level of each factor, and the portfolio's.
  - name: detailed_members
    description: segment_members, for the detailed segments.
  - name: segment_claims
    description: One row per peril and detailed level. Its claims, and whether it is thin.
  - name: thinnest_segments
    description: One row per risk and peril. Of the risk's segments, the one with fewest claims.
  - name: segment_members
    description: One row per risk and segment, by their ids.
  - name: risk_covers
    description: One row per risk and covered peril, with its terms.
  - name: policy_covers
    description: One row per policy and covered peril, with that peril's terms and claims.
  - name: training_covers
    description: Those of the training policies.
  - name: peril_rules
    description: One row per peril. Its claims, the range of its terms, and its factors' rules.
