models:
  - name: policy_implied_confidence_at
    description: >-
      policy_implied_confidence_at(loading): for each policy, the probability that the pure premium
      times 1 + loading covers a year's loss.
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number.
        config: {meta: {unit: id}}
      - name: premium
        data_type: double
        description: The premium for one year of exposure.
        config: {meta: {unit: currency per year}}
      - name: confidence
        data_type: double
        description: The probability that it covers that year's loss.
        config: {meta: {unit: probability}}
