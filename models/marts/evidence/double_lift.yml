models:
  - name: double_lift
    description: >-
      One row per unpublished model of a mean and tenth of the holdout, in order of its rate over
      the published one's. The better model stays nearer the actual where they disagree most.
    data_tests:
      - unique_key:
          arguments: {columns: [slot, basis, candidate, decile]}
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
      - name: published_expected
        data_type: double
        description: What the published model, or pairing, expected of it.
        config: {meta: {unit: claims or currency}}
      - name: sample
        data_type: varchar
        description: holdout, or in a book with none, cross_validation.
        config: {meta: {unit: label}}
