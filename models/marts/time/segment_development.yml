models:
  - name: segment_development
    description: >-
      One row per peril, group of risks, measure and age, where groups clearly develop at different
      speeds. These then stand in for development_factors.
    columns:
      - name: peril
        data_type: varchar
        description: As in development_factors.
        config: {meta: {unit: label}}
      - name: risks
        data_type: varchar
        description: Which risks these are, such as Region is north.
        config: {meta: {unit: label}}
      - name: measure
        data_type: varchar
        description: As in development_factors.
        config: {meta: {unit: label}}
      - name: age_months
        data_type: integer
        description: The age of a loss at the latest valuation.
        config: {meta: {unit: months}}
      - name: age_to_age
        data_type: double
        description: The growth to the next valuation.
        config: {meta: {unit: ratio}}
      - name: to_ultimate
        data_type: double
        description: The final figure over that known at this age.
        config: {meta: {unit: ratio}}
      - name: claims
        data_type: bigint
        description: The training claims that age_to_age rests on.
        config: {meta: {unit: claims}}
