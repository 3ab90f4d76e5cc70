models:
  - name: cap_sensitivity
    description: >-
      One row per cap and model, refitted under that cap and scored on the holdout under the same
      one. Empty unless sensitivity is set.
    data_tests:
      - unique_key:
          arguments:
            columns: [setting, candidate]
            optional: [cap]
    columns:
      - name: setting
        data_type: varchar
        description: max_claim_count or claim_cap.
        config: {meta: {unit: label}}
      - name: cap
        data_type: double
        description: Its value. Null for no cap.
        config: {meta: {unit: claims or currency}}
      - name: slot
        data_type: varchar
        description: >-
          frequency, mean_severity, direct, severity or tail; or pairing, for a frequency times a
          mean severity.
        config: {meta: {unit: label}}
      - name: candidate
        data_type: integer
        description: The model's place in the slot's list.
        config: {meta: {unit: rank}}
      - name: model
        data_type: varchar
        description: The model's name.
        config: {meta: {unit: label}}
      - name: is_chosen
        data_type: boolean
        description: True for the model that would be published under this cap.
        config: {meta: {unit: flag}}
      - name: metric
        data_type: varchar
        description: poisson_deviance or gamma_deviance.
        config: {meta: {unit: label}}
      - name: holdout_score
        data_type: double
        description: The mean deviance. Compare it between models, not between caps.
        config: {meta: {unit: as metric}}
      - name: holdout_gap
        data_type: double
        description: This model's score less the chosen model's.
        config: {meta: {unit: as metric}}
      - name: holdout_gap_std_error
        data_type: double
        description: The gap's standard error.
        config: {meta: {unit: as metric}}
      - name: mse
        data_type: double
        description: >-
          The holdout's mean squared error, for each policy or claim. Null for a curve or a tail.
        config: {meta: {unit: "as the outcome, squared"}}
      - name: mae
        data_type: double
        description: >-
          The holdout's mean absolute error. It favours a model that underprices, so never choose by
          it.
        config: {meta: {unit: as the outcome}}
      - name: correlation
        data_type: double
        description: Pearson's, between the holdout's actual and expected values.
        config: {meta: {unit: ratio}}
      - name: lift
        data_type: double
        description: >-
          The mean outcome of the tenth of holdout rows with the highest expected value, over that
          of all.
        config: {meta: {unit: ratio}}
      - name: rate_lift
        data_type: double
        description: >-
          The same for the tenth of exposure with the highest yearly rate, which gives no credit for
          knowing the exposure.
        config: {meta: {unit: ratio}}
      - name: gini
        data_type: double
        description: >-
          Twice the area between the diagonal and the curve of outcome against exposure, in order of
          predicted rate.
        config: {meta: {unit: ratio}}
      - name: actual_over_expected
        data_type: double
        description: The holdout's total over the model's.
        config: {meta: {unit: ratio}}
