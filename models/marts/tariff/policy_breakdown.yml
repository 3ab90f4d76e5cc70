models:
  - name: policy_breakdown
    description: >-
      One row per policy and step, from the base rate to the commercial premium. Empty without
      tariff.
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number.
        config: {meta: {unit: id}}
      - name: step_order
        data_type: integer
        description: The step's place, from 0.
        config: {meta: {unit: rank}}
      - name: step
        data_type: varchar
        description: >-
          (base), then each table, then any (large loss load), (fixed expense), (commission),
          (profit), (minimum premium) and (cap on change).
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The policy's cell in the table.
        config: {meta: {unit: label}}
      - name: relativity
        data_type: double
        description: What a table multiplies the premium by. Null for the other steps.
        config: {meta: {unit: ratio}}
      - name: amount
        data_type: double
        description: The base rate, or what a step adds. Null for a table.
        config: {meta: {unit: currency per year}}
      - name: premium
        data_type: double
        description: The premium after the step.
        config: {meta: {unit: currency per year}}
