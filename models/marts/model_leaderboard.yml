models:
  - name: model_leaderboard
    description: >-
      One row per slot, basis and candidate model: its loss out of sample, and whether it was
      published. Cross-validation chooses; the holdout only reports.
    data_tests:
      - unique_key:
          arguments: {columns: [slot, basis, candidate, metric]}
    columns:
      - name: slot
        data_type: varchar
        description: frequency, mean_severity, severity or tail.
        config: {meta: {unit: label}}
      - name: basis
        data_type: varchar
        description: per_claim or per_policy; annual for frequency.
        config: {meta: {unit: label}}
      - name: candidate
        data_type: integer
        description: The model's place in the slot's list.
        config: {meta: {unit: rank}}
      - name: model
        data_type: varchar
        description: The model's name.
        config: {meta: {unit: label}}
      - name: is_published
        data_type: boolean
        description: True for the model that the marts use.
        config: {meta: {unit: flag}}
      - name: blend_weight
        data_type: double
        description: The model's weight in the severity blend named auto. Null if it is no member.
        config: {meta: {unit: ratio}}
      - name: metric
        data_type: varchar
        description: >-
          log_loss, gamma_deviance, pinball (in money, over the curve's knots) or excess_log_loss.
        config: {meta: {unit: label}}
      - name: training_rows
        data_type: bigint
        description: The number of rows it was fitted on.
        config: {meta: {unit: rows}}
      - name: cv_score
        data_type: double
        description: >-
          The mean loss out of fold, within the training rows. Lower is better. Null for a model
          named alone.
        config: {meta: {unit: as metric}}
      - name: cv_score_std_error
        data_type: double
        description: Its standard error.
        config: {meta: {unit: as metric}}
      - name: cv_gap
        data_type: double
        description: That score less the published model's.
        config: {meta: {unit: as metric}}
      - name: cv_gap_std_error
        data_type: double
        description: The gap's standard error, from paired rows. Judge a difference by this one.
        config: {meta: {unit: as metric}}
      - name: holdout_rows
        data_type: bigint
        description: The number of holdout rows scored.
        config: {meta: {unit: rows}}
      - name: holdout_score
        data_type: double
        description: The mean loss on the holdout. Lower is better.
        config: {meta: {unit: as metric}}
      - name: holdout_score_std_error
        data_type: double
        description: Its standard error.
        config: {meta: {unit: as metric}}
      - name: holdout_gap
        data_type: double
        description: That score less the published model's.
        config: {meta: {unit: as metric}}
      - name: holdout_gap_std_error
        data_type: double
        description: The gap's standard error, from paired rows. Judge a difference by this one.
        config: {meta: {unit: as metric}}
      - name: note
        data_type: varchar
        description: What the model did in place of its usual fit, if anything.
        config: {meta: {unit: text}}
