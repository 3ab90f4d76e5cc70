models:
  - name: policy_implied_confidence
    description: >-
      One row per policy and scenario, and for the charged premium: the probability that the premium
      covers a year's loss.
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number.
        config: {meta: {unit: id}}
      - name: scenario
        data_type: varchar
        description: The scenario's name, or (charged) for the charged premium over the exposure.
        config: {meta: {unit: label}}
      - name: premium
        data_type: double
        description: The premium for one year of exposure.
        config: {meta: {unit: currency per year}}
      - name: confidence
        data_type: double
        description: The probability that it covers that year's loss.
        config: {meta: {unit: probability}}
