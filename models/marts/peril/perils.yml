models:
  - name: perils
    description: >-
      One row per peril: its size, the terms that its data cover, and its balance.
    data_tests:
      - unique_key:
          arguments: {columns: [peril]}
    columns:
      - name: peril
        data_type: varchar
        description: The peril's name, or all in a book that names none.
        config: {meta: {unit: label}}
      - name: exposure
        data_type: double
        description: The years for which the peril was covered.
        config: {meta: {unit: years}}
      - name: expected_loss
        data_type: double
        description: The pure premium on that exposure.
        config: {meta: {unit: currency}}
      - name: actual_loss
        data_type: double
        description: What was paid, after cleaning.
        config: {meta: {unit: currency}}
      - name: training_claims
        data_type: bigint
        description: The claims that its models were fitted on.
        config: {meta: {unit: count}}
      - name: is_simple
        data_type: boolean
        description: True where the peril had too few claims for factors, and has one price for all.
        config: {meta: {unit: flag}}
      - name: smallest_deductible
        data_type: double
        description: Nothing is known of losses below this, and no lower deductible is quoted.
        config: {meta: {unit: currency}}
      - name: largest_limit
        data_type: double
        description: A higher limit is flagged. Null where some cover is unlimited.
        config: {meta: {unit: currency}}
      - name: training_actual_over_expected
        data_type: double
        description: Over the training rows.
        config: {meta: {unit: ratio}}
      - name: holdout_actual_over_expected
        data_type: double
        description: Over the holdout, which alone judges the models.
        config: {meta: {unit: ratio}}
      - name: adjustment
        data_type: double
        description: What balancing multiplied the expected loss by.
        config: {meta: {unit: ratio}}
      - name: is_balanced
        data_type: boolean
        description: True where the training totals were made equal.
        config: {meta: {unit: flag}}
      - name: share_beyond_data
        data_type: double
        description: >-
          Where most cover is limited, the share of the expected loss that unlimited cover has above
          every limit, and nearly every claim, in the data.
        config: {meta: {unit: ratio}}
