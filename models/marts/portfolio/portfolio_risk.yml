models:
  - name: portfolio_risk
    description: >-
      One row per segment, level and alpha: the risk of the portfolio's total loss in one year.
      Policies are independent, but for the shared frequency shock.
    data_tests:
      - unique_key:
          arguments: {columns: [segment, level, alpha]}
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
      - name: alpha
        data_type: double
        description: The confidence level.
        config: {meta: {unit: probability}}
      - name: expected_loss
        data_type: double
        description: The mean of the total loss, from the severity curves.
        config: {meta: {unit: currency}}
      - name: var
        data_type: double
        description: The total loss that is not exceeded with probability alpha.
        config: {meta: {unit: currency}}
      - name: tvar
        data_type: double
        description: The mean total loss in the worst 1 - alpha of outcomes.
        config: {meta: {unit: currency}}
      - name: margin
        data_type: double
        description: >-
          var less expected_loss. It is negative where a heavy tail pulls the mean above that
          quantile.
        config: {meta: {unit: currency}}
      - name: tvar_margin
        data_type: double
        description: tvar less expected_loss.
        config: {meta: {unit: currency}}
      - name: is_capital_level
        data_type: boolean
        description: True at 0.995, where margin is a capital figure.
        config: {meta: {unit: flag}}
      - name: is_risk_adjustment_level
        data_type: boolean
        description: True at portfolio.risk_adjustment_level, where margin is a risk adjustment.
        config: {meta: {unit: flag}}
      - name: standalone_var
        data_type: double
        description: >-
          The sum of the policies' own annual VaR, times their exposure in force. Null in a
          claims-only book.
        config: {meta: {unit: currency}}
      - name: standalone_tvar
        data_type: double
        description: The same of TVaR.
        config: {meta: {unit: currency}}
      - name: var_diversification
        data_type: double
        description: standalone_var less var. It can be negative, since VaR is not subadditive.
        config: {meta: {unit: currency}}
      - name: tvar_diversification
        data_type: double
        description: standalone_tvar less tvar, which is the diversification credit.
        config: {meta: {unit: currency}}
      - name: tariff_expected_loss
        data_type: double
        description: >-
          The expected loss by the pure premium. It is expected_loss, unless curve.reconcile is off.
        config: {meta: {unit: currency}}
      - name: grid_mean
        data_type: double
        description: >-
          The mean that the numerical grid gives. A test holds it within 1% of expected_loss.
        config: {meta: {unit: currency}}
      - name: expected_claims
        data_type: double
        description: The expected number of claims in the year.
        config: {meta: {unit: claims}}
      - name: frequency_shock
        data_type: double
        description: The coefficient of variation of the shock. At 0, policies are independent.
        config: {meta: {unit: ratio}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
      - name: total_shock
        data_type: double
        description: >-
          frequency_shock, widened by the policies' own overdispersion. The total loss uses this.
        config: {meta: {unit: ratio}}
      - name: predictive_var
        data_type: double
        description: var, allowing for error in the estimates.
        config: {meta: {unit: currency}}
