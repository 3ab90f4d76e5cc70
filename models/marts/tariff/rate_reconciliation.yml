models:
  - name: rate_reconciliation
    description: >-
      One row per step from the loss-ratio method's rate change to the models'. Empty without tariff
      and a charged premium.
    data_tests:
      - unique_key:
          arguments: {columns: [step_order]}
    columns:
      - name: step_order
        data_type: integer
        description: The step's place, from 0.
        config: {meta: {unit: rank}}
      - name: step
        data_type: varchar
        description: What it allows for. The indicated rate change is the one after minimum premium.
        config: {meta: {unit: label}}
      - name: effect
        data_type: double
        description: What it adds to the rate change. Null for the first.
        config: {meta: {unit: ratio}}
      - name: rate_change
        data_type: double
        description: The rate change after it.
        config: {meta: {unit: ratio}}
