models:
  - name: holdout_policies
    description: The modelled policies in the holdout.
  - name: holdout_losses
    description: One row per basis and loss of a holdout policy.
  - name: holdout_scores
    description: One row per candidate model, with its loss on the holdout.
  - name: holdout_curves
    description: One row per basis and single holdout loss, beside its published curve.
  - name: holdout_thresholds
    description: One row per holdout loss and threshold level, with its curve's quantile there.
  - name: threshold_shapes
    description: One row per basis and threshold level. The tail shape of the holdout's excesses.
