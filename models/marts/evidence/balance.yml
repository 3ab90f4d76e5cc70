models:
  - name: balance
    description: >-
      One row per sample of the modelled policies: actual and expected loss, and the adjustment that
      mean_severity auto makes.
    data_tests:
      - unique_key:
          arguments: {columns: [sample]}
    columns:
      - name: sample
        data_type: varchar
        description: training or holdout. Only the holdout judges a model.
        config: {meta: {unit: label}}
      - name: actual_loss
        data_type: double
        description: The claims' amount, after cleaning.
        config: {meta: {unit: currency}}
      - name: unadjusted_expected_loss
        data_type: double
        description: The expected loss before the adjustment.
        config: {meta: {unit: currency}}
      - name: adjustment
        data_type: double
        description: >-
          The factor that brings the training total to its actual. 1 for a model named alone.
        config: {meta: {unit: ratio}}
      - name: expected_loss
        data_type: double
        description: The published expected loss.
        config: {meta: {unit: currency}}
      - name: actual_over_expected
        data_type: double
        description: actual_loss over expected_loss.
        config: {meta: {unit: ratio}}
      - name: is_balanced
        data_type: boolean
        description: True where the two totals were made equal.
        config: {meta: {unit: flag}}
