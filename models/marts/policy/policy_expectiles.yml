models:
  - name: policy_expectiles
    description: >-
      One row per policy, basis and alpha: the expectile of its severity curve. Empty unless the
      book file asks for expectiles.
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
      - name: alpha
        data_type: double
        description: >-
          The weight on losses above the expectile. It is not a probability; 0.5 gives the mean.
        config: {meta: {unit: ratio}}
      - name: expectile
        data_type: double
        description: The amount that minimises the asymmetric squared loss.
        config: {meta: {unit: currency}}
