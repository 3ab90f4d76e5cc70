models:
  - name: back_tests
    description: >-
      One row per check, sample, segment and level: the data beside the published distribution, at
      each row's own exposure. A level with fewer than 20 rows is left out.
    data_tests:
      - unique_key:
          arguments: {columns: [check_name, sample, segment, level]}
    columns:
      - &check_name
        name: check_name
        data_type: varchar
        description: >-
          claim_count, no_claim_share, loss, claims_per_row, largest_claims or past_the_largest; or
          limited_mean, claims_above, totals_above or layer, with the quantile's level.
        config: {meta: {unit: label}}
      - &sample
        name: sample
        data_type: varchar
        description: training or holdout.
        config: {meta: {unit: label}}
      - &segment
        name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - &level
        name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
      - &actual
        name: actual
        data_type: double
        description: What the data show.
        config: {meta: {unit: as the check}}
      - &expected
        name: expected
        data_type: double
        description: What the distribution expects. For loss, before any balancing.
        config: {meta: {unit: as the check}}
      - &std_error
        name: std_error
        data_type: double
        description: How far chance alone moves actual.
        config: {meta: {unit: as the check}}
      - &status
        name: status
        data_type: varchar
        description: >-
          pass; caution for a miss beyond chance; fail for a gross one on the training rows.
        config: {meta: {unit: label}}
      - &row_count
        name: row_count
        data_type: bigint
        description: The rows or claims that were compared.
        config: {meta: {unit: count}}
      - &level_order
        name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
  - name: peril_back_tests
    description: >-
      As back_tests, with rows for each peril. Empty in a book that names no perils.
    columns:
      - {name: peril, data_type: varchar, description: The peril's name., config: {meta: {unit: label}}}
      - *check_name
      - *sample
      - *segment
      - *level
      - *actual
      - *expected
      - *std_error
      - *status
      - *row_count
      - *level_order
