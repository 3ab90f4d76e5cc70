models:
  - name: policy_tariff
    description: >-
      One row per policy: its premiums for one year of cover, from the models' to the one to quote.
      Empty without tariff.
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number.
        config: {meta: {unit: id}}
      - name: technical_premium
        data_type: double
        description: The premium of the tariff's scenario, as in policy_premiums.
        config: {meta: {unit: currency per year}}
      - name: tariff_premium
        data_type: double
        description: The tables multiplied out.
        config: {meta: {unit: currency per year}}
      - name: commercial_premium
        data_type: double
        description: >-
          With any large-loss load, expenses, commission, profit, the minimum premium and the cap on
          changes.
        config: {meta: {unit: currency per year}}
      - name: indicated_premium
        data_type: double
        description: The commercial premium before the cap on changes.
        config: {meta: {unit: currency per year}}
      - name: charged_premium
        data_type: double
        description: >-
          The premium charged, over the row's exposure and at today's rates. Null where there is
          none.
        config: {meta: {unit: currency per year}}
