models:
  - name: implied_confidence
    description: >-
      One row per segment, level and scenario, and for the charged premium: the probability that the
      premium covers the total loss.
    data_tests:
      - unique_key:
          arguments: {columns: [segment, level, scenario]}
    columns:
      - name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
      - name: scenario
        data_type: varchar
        description: The scenario's name, or (charged).
        config: {meta: {unit: label}}
      - name: premium
        data_type: double
        description: The portfolio's premium for one year.
        config: {meta: {unit: currency}}
      - name: confidence
        data_type: double
        description: >-
          The probability that the premium covers the total loss. It stops at about 0.99999.
        config: {meta: {unit: probability}}
      - name: expected_loss
        data_type: double
        description: The mean of the total loss, from the severity curves.
        config: {meta: {unit: currency}}
      - name: tariff_expected_loss
        data_type: double
        description: The expected loss by the pure premium.
        config: {meta: {unit: currency}}
      - name: loading
        data_type: double
        description: premium over tariff_expected_loss, less 1.
        config: {meta: {unit: ratio}}
      - name: priced_share
        data_type: double
        description: >-
          The share of tariff_expected_loss that has a premium. The charged premium is scaled up by
          it.
        config: {meta: {unit: ratio}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
      - name: lower_bound
        data_type: double
        description: >-
          The lower end of the confidence's 90% interval. A segment's is that which the whole book
          would have at the same confidence.
        config: {meta: {unit: probability}}
      - name: upper_bound
        data_type: double
        description: The interval's upper end.
        config: {meta: {unit: probability}}
      - name: predictive_confidence
        data_type: double
        description: The confidence, allowing for error in the estimates.
        config: {meta: {unit: probability}}
