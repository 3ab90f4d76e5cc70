models:
  - name: policy_peril_expected_loss
    description: >-
      One row per policy and peril that it is covered for: what that peril pays under its own terms.
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number.
        config: {meta: {unit: id}}
      - name: peril
        data_type: varchar
        description: The peril's name, or all in a book that names none.
        config: {meta: {unit: label}}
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
      - name: deductible
        data_type: double
        description: What the policyholder bears of each loss.
        config: {meta: {unit: currency}}
      - name: policy_limit
        data_type: double
        description: The most that one claim pays. Null for no limit.
        config: {meta: {unit: currency}}
      - name: is_simple
        data_type: boolean
        description: True where the peril had too few claims for factors, and has one price for all.
        config: {meta: {unit: flag}}
