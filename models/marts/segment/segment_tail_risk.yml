models:
  - name: segment_tail_risk
    description: >-
      One row per segment, level, basis and alpha: weighted means of the policies' own figures. They
      are not the risk of the segment's total loss.
    data_tests:
      - unique_key:
          arguments: {columns: [segment, level, basis, alpha]}
      - tvar_at_least_var
    columns:
      - name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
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
        description: The weighted mean of the policies' VaR.
        config: {meta: {unit: currency}}
      - name: tvar
        data_type: double
        description: The weighted mean of the policies' TVaR.
        config: {meta: {unit: currency}}
      - name: large_loss_loading
        data_type: double
        description: The weighted mean of the policies' large-loss loadings.
        config: {meta: {unit: currency}}
      - name: weight
        data_type: double
        description: >-
          Expected claims (per_claim), expected policies with a claim (per_policy) or exposure
          (annual).
        config: {meta: {unit: "claims, policies or years"}}
      - name: weighted_var
        data_type: double
        description: The numerator of var.
        config: {meta: {unit: currency times weight}}
      - name: weighted_tvar
        data_type: double
        description: The numerator of tvar.
        config: {meta: {unit: currency times weight}}
      - name: weighted_large_loss_loading
        data_type: double
        description: The numerator of large_loss_loading.
        config: {meta: {unit: currency times weight}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
