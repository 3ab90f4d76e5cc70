models:
  - name: dislocation
    description: >-
      One row per scenario, basis and band of change from the charged to the indicated premium.
      Empty without policies.charged_premium.
    data_tests:
      - unique_key:
          arguments: {columns: [scenario, is_rebased, band]}
    columns:
      - name: scenario
        data_type: varchar
        description: The scenario's name.
        config: {meta: {unit: label}}
      - name: is_rebased
        data_type: boolean
        description: >-
          True where the indicated premiums are first scaled to the charged total, which leaves only
          who pays more and who less.
        config: {meta: {unit: flag}}
      - name: band
        data_type: varchar
        description: The change from charged to indicated.
        config: {meta: {unit: label}}
      - name: policy_count
        data_type: bigint
        description: The number of policies.
        config: {meta: {unit: policies}}
      - name: exposure
        data_type: double
        description: Their exposure in the portfolio.
        config: {meta: {unit: years}}
      - name: charged_premium
        data_type: double
        description: What they are charged for it, at today's rates.
        config: {meta: {unit: currency}}
      - name: indicated_premium
        data_type: double
        description: The scenario's premium on the same exposure, which has no expenses in it.
        config: {meta: {unit: currency}}
      - name: band_order
        data_type: integer
        description: The band's place, for sorting.
        config: {meta: {unit: rank}}
