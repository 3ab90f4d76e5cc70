models:
  - name: scenarios
    description: >-
      One row per scenario: its terms, and its totals over the whole experience. implied_confidence
      has the coming year's.
    data_tests:
      - unique_key:
          arguments: {columns: [scenario]}
    columns:
      - name: scenario
        data_type: varchar
        description: The scenario's name.
        config: {meta: {unit: label}}
      - name: tau
        data_type: double
        description: The confidence level for a policy's yearly loss.
        config: {meta: {unit: probability}}
      - name: gamma
        data_type: double
        description: The weight on the quantile in the premium, from 0 to 1.
        config: {meta: {unit: ratio}}
      - name: expected_loss
        data_type: double
        description: The pure premium times exposure, summed.
        config: {meta: {unit: currency}}
      - name: premium
        data_type: double
        description: The premium times exposure, summed.
        config: {meta: {unit: currency}}
      - name: fallback_share
        data_type: double
        description: The share of policies that fall back to the pure premium.
        config: {meta: {unit: ratio}}
      - name: loading
        data_type: double
        description: The premium over the expected loss, less 1.
        config: {meta: {unit: ratio}}
      - name: target_loading
        data_type: double
        description: The loading that gamma was solved for. Null where gamma was given.
        config: {meta: {unit: ratio}}
      - name: floor_at_pure_premium
        data_type: boolean
        description: True where no premium may be below its pure premium.
        config: {meta: {unit: flag}}
      - name: policy_count
        data_type: bigint
        description: The number of policies.
        config: {meta: {unit: policies}}
      - name: fallback_count
        data_type: bigint
        description: The number of policies that fall back to the pure premium.
        config: {meta: {unit: policies}}
      - name: below_pure_premium_count
        data_type: bigint
        description: The number of policies whose quantile is below their pure premium.
        config: {meta: {unit: policies}}
