models:
  - name: policy_expectile_premiums
    description: >-
      One row per policy and scenario: the premium with the expectile at tau_i in place of the
      quantile, and gamma solved afresh. Empty unless the book file asks for expectiles.
    data_tests:
      - positive_and_finite:
          arguments: {columns: [premium], unless_uncovered: true}
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number.
        config: {meta: {unit: id}}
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
        description: The weight on the expectile in the premium, from 0 to 1.
        config: {meta: {unit: ratio}}
      - name: tau_i
        data_type: double
        description: The severity level (tau - p) / (1 - p). Null where p >= tau.
        config: {meta: {unit: probability}}
      - name: expectile
        data_type: double
        description: The per-policy expectile at tau_i. Null where p >= tau.
        config: {meta: {unit: currency}}
      - name: pure_premium
        data_type: double
        description: The expected loss for one year of exposure.
        config: {meta: {unit: currency per year}}
      - name: safety_loading
        data_type: double
        description: The premium less the pure premium.
        config: {meta: {unit: currency per year}}
      - name: premium
        data_type: double
        description: The risk-loaded premium for one year of exposure.
        config: {meta: {unit: currency per year}}
      - name: is_fallback
        data_type: boolean
        description: True where p >= tau, so that the premium is the pure premium.
        config: {meta: {unit: flag}}
      - name: is_below_pure_premium
        data_type: boolean
        description: True where the expectile is below the pure premium.
        config: {meta: {unit: flag}}
