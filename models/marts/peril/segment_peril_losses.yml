models:
  - name: segment_peril_losses
    description: >-
      One row per segment, level and peril: expected and actual payments, over all policies.
    data_tests:
      - unique_key:
          arguments: {columns: [segment, level, peril]}
    columns:
      - name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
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
      - name: expected_claims
        data_type: double
        description: The expected number of payments.
        config: {meta: {unit: count}}
      - name: claim_count
        data_type: bigint
        description: The number that were made.
        config: {meta: {unit: count}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
