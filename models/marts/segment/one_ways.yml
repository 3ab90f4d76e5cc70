models:
  - name: one_ways
    description: >-
      One row per factor, level and sample of the modelled policies: experience beside what the
      published models expect.
    data_tests:
      - unique_key:
          arguments: {columns: [factor, level, sample]}
    columns:
      - name: factor
        data_type: varchar
        description: >-
          A factor's name, whether or not it is a segment, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
      - name: sample
        data_type: varchar
        description: training or holdout. Only the holdout judges a model.
        config: {meta: {unit: label}}
      - name: exposure
        data_type: double
        description: The exposure whose claims are known. In a claims-only book, the number of rows.
        config: {meta: {unit: years}}
      - name: claim_count
        data_type: bigint
        description: The claims, after cleaning.
        config: {meta: {unit: claims}}
      - name: actual_loss
        data_type: double
        description: Their amount, after cleaning.
        config: {meta: {unit: currency}}
      - name: expected_claims
        data_type: double
        description: The claims that the models expect.
        config: {meta: {unit: claims}}
      - name: expected_loss
        data_type: double
        description: The amount that they expect.
        config: {meta: {unit: currency}}
      - name: frequency
        data_type: double
        description: claim_count over exposure.
        config: {meta: {unit: claims per year}}
      - name: expected_frequency
        data_type: double
        description: expected_claims over exposure.
        config: {meta: {unit: claims per year}}
      - name: severity
        data_type: double
        description: actual_loss over claim_count.
        config: {meta: {unit: currency}}
      - name: expected_severity
        data_type: double
        description: expected_loss over expected_claims.
        config: {meta: {unit: currency}}
      - name: actual_over_expected
        data_type: double
        description: actual_loss over expected_loss.
        config: {meta: {unit: ratio}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
