models:
  - name: model_leaderboard
    description: >-
      One row per slot, basis and candidate model: its loss out of sample, and whether it was
      published. Cross-validation chooses; the holdout only reports.
    data_tests:
      - unique_key:
          arguments: {columns: [slot, basis, candidate]}
    columns:
      - &slot
        name: slot
        data_type: varchar
        description: >-
          frequency, mean_severity, direct, severity or tail; or pairing, for a frequency times a
          mean severity.
        config: {meta: {unit: label}}
      - &basis
        name: basis
        data_type: varchar
        description: per_claim or per_policy; annual for a model of a whole year.
        config: {meta: {unit: label}}
      - &candidate
        name: candidate
        data_type: integer
        description: The model's place in the slot's list.
        config: {meta: {unit: rank}}
      - &model
        name: model
        data_type: varchar
        description: The model's name.
        config: {meta: {unit: label}}
      - &is_published
        name: is_published
        data_type: boolean
        description: True for the model that the marts use.
        config: {meta: {unit: flag}}
      - &blend_weight
        name: blend_weight
        data_type: double
        description: The model's weight in the blend named auto. Null if it is no member.
        config: {meta: {unit: ratio}}
      - &metric
        name: metric
        data_type: varchar
        description: >-
          poisson_deviance, gamma_deviance, tweedie_deviance (at power 1.5), pinball (in money, over
          the curve's knots) or excess_log_loss.
        config: {meta: {unit: label}}
      - &training_rows
        name: training_rows
        data_type: bigint
        description: The number of rows it was fitted on.
        config: {meta: {unit: rows}}
      - &cv_score
        name: cv_score
        data_type: double
        description: >-
          The mean loss out of fold, within the training rows. Lower is better. Null for a model
          named alone.
        config: {meta: {unit: as metric}}
      - &cv_score_std_error
        name: cv_score_std_error
        data_type: double
        description: Its standard error.
        config: {meta: {unit: as metric}}
      - &cv_gap
        name: cv_gap
        data_type: double
        description: The cross-validated score less the published model's, or less the best direct model's.
        config: {meta: {unit: as metric}}
      - &cv_gap_std_error
        name: cv_gap_std_error
        data_type: double
        description: The gap's standard error, from paired rows. Judge a difference by this one.
        config: {meta: {unit: as metric}}
      - &holdout_rows
        name: holdout_rows
        data_type: bigint
        description: The number of holdout rows scored.
        config: {meta: {unit: rows}}
      - &holdout_score
        name: holdout_score
        data_type: double
        description: The mean loss on the holdout. Lower is better.
        config: {meta: {unit: as metric}}
      - &holdout_score_std_error
        name: holdout_score_std_error
        data_type: double
        description: Its standard error.
        config: {meta: {unit: as metric}}
      - &holdout_gap
        name: holdout_gap
        data_type: double
        description: The holdout score less the published model's, or the published pairing's.
        config: {meta: {unit: as metric}}
      - &holdout_gap_std_error
        name: holdout_gap_std_error
        data_type: double
        description: The gap's standard error, from paired rows. Judge a difference by this one.
        config: {meta: {unit: as metric}}
      - &note
        name: note
        data_type: varchar
        description: What the model did in place of its usual fit, if anything.
        config: {meta: {unit: text}}
      - &mse
        name: mse
        data_type: double
        description: >-
          The holdout's mean squared error, for each policy or claim. Null for a curve or a tail.
        config: {meta: {unit: "as the outcome, squared"}}
      - &mae
        name: mae
        data_type: double
        description: >-
          The holdout's mean absolute error. It favours a model that underprices, so never choose by
          it.
        config: {meta: {unit: as the outcome}}
      - &correlation
        name: correlation
        data_type: double
        description: Pearson's, between the holdout's actual and expected values.
        config: {meta: {unit: ratio}}
      - &lift
        name: lift
        data_type: double
        description: >-
          The mean outcome of the tenth of holdout rows with the highest expected value, over that
          of all.
        config: {meta: {unit: ratio}}
      - &rate_lift
        name: rate_lift
        data_type: double
        description: >-
          The same for the tenth of exposure with the highest yearly rate, which gives no credit for
          knowing the exposure.
        config: {meta: {unit: ratio}}
      - &gini
        name: gini
        data_type: double
        description: >-
          Twice the area between the diagonal and the curve of outcome against exposure, in order of
          predicted rate.
        config: {meta: {unit: ratio}}
      - &actual_over_expected
        name: actual_over_expected
        data_type: double
        description: The holdout's total over the model's.
        config: {meta: {unit: ratio}}
      - &options
        name: options
        data_type: varchar
        description: The options that it was given.
        config: {meta: {unit: text}}
  - name: peril_leaderboard
    description: >-
      As model_leaderboard, with rows for each peril. Empty in a book that names no perils.
    columns:
      - {name: peril, data_type: varchar, description: The peril's name., config: {meta: {unit: label}}}
      - *slot
      - *basis
      - *candidate
      - *model
      - *is_published
      - *blend_weight
      - *metric
      - *training_rows
      - *cv_score
      - *cv_score_std_error
      - *cv_gap
      - *cv_gap_std_error
      - *holdout_rows
      - *holdout_score
      - *holdout_score_std_error
      - *holdout_gap
      - *holdout_gap_std_error
      - *note
      - *mse
      - *mae
      - *correlation
      - *lift
      - *rate_lift
      - *gini
      - *actual_over_expected
      - *options
