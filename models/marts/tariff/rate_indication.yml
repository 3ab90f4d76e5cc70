models:
  - name: rate_indication
    description: >-
      One row per year, and one for all years: the rate change by the loss-ratio method, on the rows
      that have a charged premium. Empty without tariff.
    data_tests:
      - unique_key:
          arguments: {columns: [basis], optional: [year]}
    columns:
      - name: year
        data_type: integer
        description: The calendar year, or null for all years. Rows with no date count only in that.
        config: {meta: {unit: year}}
      - name: basis
        data_type: varchar
        description: >-
          accident where losses go by their own date, or underwriting where they go by their
          policy's.
        config: {meta: {unit: label}}
      - name: exposure
        data_type: double
        description: The exposure earned.
        config: {meta: {unit: years}}
      - name: earned_premium
        data_type: double
        description: The premium earned, as it was charged.
        config: {meta: {unit: currency}}
      - name: on_level_factor
        data_type: double
        description: on_level_premium over earned_premium.
        config: {meta: {unit: ratio}}
      - name: on_level_premium
        data_type: double
        description: The same at today's rates, by rate_changes.
        config: {meta: {unit: currency}}
      - name: recorded_loss
        data_type: double
        description: What the claims pay as recorded, after any claim_cap.
        config: {meta: {unit: currency}}
      - name: developed_loss
        data_type: double
        description: The same at ultimate, with the claims not yet reported.
        config: {meta: {unit: currency}}
      - name: trended_loss
        data_type: double
        description: The same at the prices of inflation.to.
        config: {meta: {unit: currency}}
      - name: large_loss_load
        data_type: double
        description: The share that is added to trended_loss for large losses.
        config: {meta: {unit: ratio}}
      - name: loss_ratio
        data_type: double
        description: trended_loss with that load, over on_level_premium.
        config: {meta: {unit: ratio}}
      - name: risk_loading
        data_type: double
        description: The loading of the tariff's scenario on the expected loss.
        config: {meta: {unit: ratio}}
      - name: fixed_expense_ratio
        data_type: double
        description: The fixed expenses over on_level_premium.
        config: {meta: {unit: ratio}}
      - name: variable_expense_ratio
        data_type: double
        description: Commission and profit, as a share of the premium.
        config: {meta: {unit: ratio}}
      - name: permissible_loss_ratio
        data_type: double
        description: The loss ratio at which rates need no change.
        config: {meta: {unit: ratio}}
      - name: rate_change
        data_type: double
        description: The change that loss_ratio indicates.
        config: {meta: {unit: ratio}}
      - name: unlisted_change
        data_type: double
        description: >-
          For all years: how much more the latest rows pay than like risks did over the experience,
          at today's rates. It is 0 where rate_changes accounts for every change.
        config: {meta: {unit: ratio}}
