models:
  - name: segment_premiums
    description: >-
      One row per segment, level and scenario: totals on the exposure earned. Each segment adds up
      to the portfolio, so filter on one.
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
      - name: exposure
        data_type: double
        description: Years on cover, summed.
        config: {meta: {unit: years}}
      - name: expected_loss
        data_type: double
        description: The pure premium times exposure, summed.
        config: {meta: {unit: currency}}
      - name: premium
        data_type: double
        description: The premium times exposure, summed.
        config: {meta: {unit: currency}}
      - name: actual_loss
        data_type: double
        description: The claim amounts after cleaning, summed. It lacks those not yet reported.
        config: {meta: {unit: currency}}
      - name: charged_premium
        data_type: double
        description: The charged premium, summed. Null if the book has none.
        config: {meta: {unit: currency}}
      - name: policy_count
        data_type: bigint
        description: The number of policies.
        config: {meta: {unit: policies}}
      - name: claim_count
        data_type: bigint
        description: The number of claims after cleaning.
        config: {meta: {unit: claims}}
      - name: fallback_count
        data_type: bigint
        description: The number of policies that fall back to the pure premium.
        config: {meta: {unit: policies}}
      - name: below_pure_premium_count
        data_type: bigint
        description: The number of policies whose quantile is below their pure premium.
        config: {meta: {unit: policies}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
