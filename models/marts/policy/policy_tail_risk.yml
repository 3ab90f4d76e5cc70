models:
  - name: policy_tail_risk
    description: >-
      One row per policy, basis and level: value at risk and the mean beyond it.
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number.
        config: {meta: {unit: id}}
      - name: basis
        data_type: varchar
        description: >-
          per_claim, per_policy (a policy's total given a claim) or annual (a year's loss, claim or
          not).
        config: {meta: {unit: label}}
      - name: alpha
        data_type: double
        description: The confidence level.
        config: {meta: {unit: probability}}
      - name: var
        data_type: double
        description: >-
          Value at risk: the quantile at alpha.
        config: {meta: {unit: currency}}
      - name: tvar
        data_type: double
        description: >-
          Tail value at risk: the mean of the quantiles above alpha.
        config: {meta: {unit: currency}}
      - name: large_loss_loading
        data_type: double
        description: TVaR less the mean model's prediction on the same basis.
        config: {meta: {unit: currency}}
