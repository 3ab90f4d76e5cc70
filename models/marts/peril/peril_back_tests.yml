models:
  - name: peril_back_tests
    description: >-
      As back_tests, with rows for each peril. Empty in a book that names no perils.
    columns:
      - name: peril
        data_type: varchar
        description: The peril's name.
        config: {meta: {unit: label}}
      - name: check_name
        data_type: varchar
        description: >-
          claim_count, no_claim_share, loss or claims_per_row; or limited_mean, claims_above or
          totals_above, with the quantile's level.
        config: {meta: {unit: label}}
      - name: sample
        data_type: varchar
        description: training or holdout.
        config: {meta: {unit: label}}
      - name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
      - name: actual
        data_type: double
        description: What the data show.
        config: {meta: {unit: as the check}}
      - name: expected
        data_type: double
        description: What the distribution expects. For loss, before any balancing.
        config: {meta: {unit: as the check}}
      - name: std_error
        data_type: double
        description: How far chance alone moves actual.
        config: {meta: {unit: as the check}}
      - name: status
        data_type: varchar
        description: >-
          pass; caution for a miss beyond chance; fail for a gross one on the training rows.
        config: {meta: {unit: label}}
      - name: row_count
        data_type: bigint
        description: The rows or claims that were compared.
        config: {meta: {unit: count}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
