models:
  - name: tariff_summary
    description: >-
      One row: what the tables cost in accuracy, and the rate change that they indicate. Empty
      without tariff.
    data_tests:
      - unique_key:
          arguments:
            columns: [scenario]
    columns:
      - name: scenario
        data_type: varchar
        description: The scenario whose premium the tables follow.
        config: {meta: {unit: label}}
      - name: base_rate
        data_type: double
        description: The premium before any table.
        config: {meta: {unit: currency per year}}
      - name: one_way_tables
        data_type: bigint
        description: The tables by one factor.
        config: {meta: {unit: count}}
      - name: two_way_tables
        data_type: bigint
        description: The tables by two.
        config: {meta: {unit: count}}
      - name: mean_distance
        data_type: double
        description: The mean of |tariff / technical - 1|, weighted by exposure.
        config: {meta: {unit: ratio}}
      - name: high_distance
        data_type: double
        description: 95% of policies are no further than this from their technical premium.
        config: {meta: {unit: ratio}}
      - name: technical_deviance
        data_type: double
        description: >-
          The holdout's mean Tweedie deviance at power 1.5, for the technical premium without the
          book's overall loading.
        config: {meta: {unit: score}}
      - name: tariff_deviance
        data_type: double
        description: The same for the tariff premium.
        config: {meta: {unit: score}}
      - name: deviance_gap_std_error
        data_type: double
        description: The standard error of their difference.
        config: {meta: {unit: score}}
      - name: technical_premium
        data_type: double
        description: The portfolio's total for one year.
        config: {meta: {unit: currency}}
      - name: tariff_premium
        data_type: double
        description: The same total, from the tables.
        config: {meta: {unit: currency}}
      - name: indicated_premium
        data_type: double
        description: With any large-loss load, expenses, commission, profit and the minimum premium.
        config: {meta: {unit: currency}}
      - name: commercial_premium
        data_type: double
        description: After the cap on changes.
        config: {meta: {unit: currency}}
      - name: indicated_rate_change
        data_type: double
        description: >-
          The indicated premium over the current one, less 1, on the portfolio's charged rows.
        config: {meta: {unit: ratio}}
      - name: capped_rate_change
        data_type: double
        description: The same for the commercial premium.
        config: {meta: {unit: ratio}}
      - name: policies_at_minimum
        data_type: bigint
        description: Those in force that the minimum premium lifts.
        config: {meta: {unit: policies}}
      - name: policies_capped
        data_type: bigint
        description: Those in force that the cap on changes moves.
        config: {meta: {unit: policies}}
      - name: lower_bound
        data_type: double
        description: The lower end of the indicated rate change's 90% interval.
        config: {meta: {unit: ratio}}
      - name: upper_bound
        data_type: double
        description: The interval's upper end.
        config: {meta: {unit: ratio}}
      - name: large_loss_load
        data_type: double
        description: >-
          The share of the tariff premium that is added for large losses. Null if it is not set.
        config: {meta: {unit: ratio}}
