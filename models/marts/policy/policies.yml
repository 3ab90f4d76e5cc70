models:
  - name: policies
    description: >-
      One row per policy (per claim in a claims-only book), after cleaning. Each rating factor is a
      further column, under its own name.
    data_tests:
      - unique_key:
          arguments: {columns: [policy_id]}
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number. Where ids
          repeat, the period's start follows.
        config: {meta: {unit: id}}
      - name: exposure
        data_type: double
        description: Years on cover, as earned. 0 where the file's value is missing or negative.
        config: {meta: {unit: years}}
      - name: claim_count
        data_type: bigint
        description: Claims with a positive amount, cut to max_claim_count.
        config: {meta: {unit: claims}}
      - name: claim_amount
        data_type: double
        description: The total of those claims, after any development and inflation, and claim_cap.
        config: {meta: {unit: currency}}
      - name: is_modelled
        data_type: boolean
        description: False where cleaning keeps the policy out of the fit.
        config: {meta: {unit: flag}}
      - name: is_holdout
        data_type: boolean
        description: True where the policy is held out of every fit and choice.
        config: {meta: {unit: flag}}
      - name: charged_premium
        data_type: double
        description: The premium charged for the exposure earned, if the book has one.
        config: {meta: {unit: currency}}
      - name: policy_date
        data_type: date
        description: The policy's date, if the book has one.
        config: {meta: {unit: date}}
      - name: in_force_exposure
        data_type: double
        description: Its exposure in the coming year's portfolio. 0 if it is not in force.
        config: {meta: {unit: years}}
