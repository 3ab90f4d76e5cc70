models:
  - name: limited_mean_at
    description: >-
      limited_mean_at(amount): one row per policy and basis, for any limit or deductible. Where
      there are terms, per_claim is the loss before them, and per_policy a year's payments.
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
      - name: limited_mean
        data_type: double
        description: The mean severity, cut at the amount.
        config: {meta: {unit: currency}}
      - name: exceedance_prob
        data_type: double
        description: The probability that the severity is above the amount.
        config: {meta: {unit: probability}}
