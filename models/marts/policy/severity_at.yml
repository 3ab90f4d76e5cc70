models:
  - name: severity_at
    description: >-
      severity_at(level): one row per policy and basis, with the quantile and TVaR at any level.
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
      - name: quantile
        data_type: double
        description: The severity at the level.
        config: {meta: {unit: currency}}
      - name: tvar
        data_type: double
        description: The mean of the quantiles above the level.
        config: {meta: {unit: currency}}
