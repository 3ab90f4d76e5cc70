models:
  - name: experience
    description: One row per calendar quarter. Its exposure and claims, beside the tariff's.
  - name: holdout_policies
    description: The modelled policies in the holdout.
  - name: holdout_losses
    description: One row per basis and loss of a holdout policy.
  - name: holdout_scores
    description: One row per candidate model or pairing, with its scores and deciles.
  - name: shuffled_factors
    description: One row per published mean and factor. The rise in deviance when it is shuffled.
  - name: refits_by_cap
    description: One row per cap and candidate, if sensitivity is asked for, with its scores.
  - name: segment_back_tests
    description: One row per check, sample and segment level. The data beside the distribution.
  - name: back_test_gate
    description: One row. It stops the build where a back-test failed, unless checks is warn.
  - name: tail_intervals
    description: >-
      One row per figure of the whole book, and per peril and round amount for the claims above it.
      Its 90% interval, on a sample of the curves.
  - name: burning_costs
    description: One row per segment level that has claims, and layer. What it would have paid.
  - name: holdout_totals
    description: One row per holdout policy that claimed, with the derived curve for its exposure.
  - name: holdout_curves
    description: One row per basis and single holdout loss, beside its published curve.
  - name: holdout_thresholds
    description: One row per holdout loss and threshold level, with its curve's quantile there.
  - name: threshold_shapes
    description: One row per basis and threshold level. The tail shape of the holdout's excesses.
  - name: observed_claims
    description: One row per claim of known size, in training or holdout, to set beside the curves.
  - name: holdout_covers
    description: One row per holdout policy and covered peril.
  - name: observed_losses
    description: >-
      One row per segment level and limit or return period. The product-limit estimate of a loss
      before the terms. Empty where no terms cut the claims.
  - name: segment_doubts
    description: >-
      One row per segment level. How far its expected loss may fall or rise, as logs and at 90%.
  - name: charged_years
    description: One row per year. The premium and the losses of the rows that have a charge.
  - name: term_members
    description: One row per risk and column of terms that varies. Its band, as a segment to test.
  - name: scanned_residuals
    description: The rows of marts.residual_scan.
  - name: model_rankings
    description: One row per model of a mean. Its lifts, on the holdout or else out of fold.
