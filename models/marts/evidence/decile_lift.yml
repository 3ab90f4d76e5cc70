models:
  - name: decile_lift
    description: >-
      One row per model of a mean, ranking and decile of the holdout: lift and claim capture.
    data_tests:
      - unique_key:
          arguments: {columns: [slot, basis, candidate, ranking, decile]}
    columns:
      - name: slot
        data_type: varchar
        description: >-
          frequency, mean_severity, direct, severity or tail; or pairing, for a frequency times a
          mean severity.
        config: {meta: {unit: label}}
      - name: basis
        data_type: varchar
        description: per_claim or per_policy; annual for a model of a whole year.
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
      - name: ranking
        data_type: varchar
        description: >-
          rate for tenths of exposure in order of yearly rate, or expected for tenths of rows in
          order of expected value.
        config: {meta: {unit: label}}
      - name: decile
        data_type: integer
        description: The tenth, from 1 for the lowest to 10 for the highest.
        config: {meta: {unit: rank}}
      - name: volume
        data_type: double
        description: The exposure, or for a severity the claims.
        config: {meta: {unit: years or claims}}
      - name: actual
        data_type: double
        description: The holdout's claim count for a frequency, and otherwise its amount.
        config: {meta: {unit: claims or currency}}
      - name: expected
        data_type: double
        description: What the model expected of it.
        config: {meta: {unit: claims or currency}}
      - name: lift
        data_type: double
        description: The decile's actual over a tenth of the whole.
        config: {meta: {unit: ratio}}
      - name: capture
        data_type: double
        description: The share of the whole that fell in this decile and those above it.
        config: {meta: {unit: ratio}}
      - name: sample
        data_type: varchar
        description: holdout, or in a book with none, cross_validation.
        config: {meta: {unit: label}}
