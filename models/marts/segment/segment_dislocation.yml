models:
  - name: segment_dislocation
    description: >-
      One row per segment, level and scenario: the charged against the indicated premium. Empty
      without policies.charged_premium.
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
        description: The scenario's name.
        config: {meta: {unit: label}}
      - name: policy_count
        data_type: bigint
        description: The number of policies.
        config: {meta: {unit: policies}}
      - name: exposure
        data_type: double
        description: Their exposure in the portfolio.
        config: {meta: {unit: years}}
      - name: charged_premium
        data_type: double
        description: What they are charged for it, at today's rates.
        config: {meta: {unit: currency}}
      - name: indicated_premium
        data_type: double
        description: The scenario's premium on the same exposure, which has no expenses in it.
        config: {meta: {unit: currency}}
      - name: rebased_premium
        data_type: double
        description: The indicated premium, scaled so that the book's total is the charged one.
        config: {meta: {unit: currency}}
      - name: change
        data_type: double
        description: indicated_premium over charged_premium, less 1.
        config: {meta: {unit: ratio}}
      - name: rebased_change
        data_type: double
        description: rebased_premium over charged_premium, less 1.
        config: {meta: {unit: ratio}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
