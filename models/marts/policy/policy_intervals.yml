models:
  - name: policy_intervals
    description: >-
      One row per policy and basis: a conformal prediction interval for a loss, given that there is
      one. Empty unless the book file asks for intervals.
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number.
        config: {meta: {unit: id}}
      - name: basis
        data_type: varchar
        description: per_claim for one claim, or per_policy for a policy's total given a claim.
        config: {meta: {unit: label}}
      - name: coverage
        data_type: double
        description: >-
          The least chance that a new loss falls inside, on average over the book's losses.
        config: {meta: {unit: probability}}
      - name: lower_bound
        data_type: double
        description: The interval's lower end.
        config: {meta: {unit: currency}}
      - name: upper_bound
        data_type: double
        description: The interval's upper end.
        config: {meta: {unit: currency}}
