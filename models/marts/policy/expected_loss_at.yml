models:
  - name: expected_loss_at
    description: >-
      expected_loss_at(deductible, policy_limit): one row per policy, with those terms on each peril
      that it is covered for. A null limit is none.
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number.
        config: {meta: {unit: id}}
      - name: frequency
        data_type: double
        description: Expected payments in a year. Null in a claims-only book.
        config: {meta: {unit: claims per year}}
      - name: mean_severity
        data_type: double
        description: The mean payment, or 0 where there is none.
        config: {meta: {unit: currency}}
      - name: pure_premium
        data_type: double
        description: The expected payments' total, for one year of exposure.
        config: {meta: {unit: currency per year}}
      - name: is_limit_above_data
        data_type: boolean
        description: >-
          True where a limit is above any in the training rows, so that the tail is extrapolated.
        config: {meta: {unit: flag}}
