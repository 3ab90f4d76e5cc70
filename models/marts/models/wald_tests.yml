models:
  - name: wald_tests
    description: >-
      One row per linear model and group of coefficients: the test that all of them are 0.
    data_tests:
      - unique_key:
          arguments:
            columns: [slot, basis, candidate, kind, term]
            optional: [quantile_level]
    columns:
      - name: slot
        data_type: varchar
        description: frequency, mean_severity, severity or tail.
        config: {meta: {unit: label}}
      - name: basis
        data_type: varchar
        description: per_claim or per_policy; annual for frequency.
        config: {meta: {unit: label}}
      - name: candidate
        data_type: integer
        description: The model's place in the slot's list.
        config: {meta: {unit: rank}}
      - name: model
        data_type: varchar
        description: The model's name.
        config: {meta: {unit: label}}
      - name: is_published
        data_type: boolean
        description: True for the model that the marts use.
        config: {meta: {unit: flag}}
      - name: quantile_level
        data_type: double
        description: The level of a quantile regression. Null where the figure is not for one level.
        config: {meta: {unit: probability}}
      - name: kind
        data_type: varchar
        description: factor, or basis_function for parametric_qr.
        config: {meta: {unit: label}}
      - name: term
        data_type: varchar
        description: The factor or basis function that is tested.
        config: {meta: {unit: label}}
      - name: statistic
        data_type: double
        description: The Wald statistic.
        config: {meta: {unit: chi-squared}}
      - name: degrees_of_freedom
        data_type: integer
        description: The number of independent coefficients tested.
        config: {meta: {unit: count}}
      - name: p_value
        data_type: double
        description: The chance of a statistic this large if they are all 0.
        config: {meta: {unit: probability}}
