models:
  - name: coefficient_curves
    description: >-
      One row per linear quantile model, term and level: coefficients as functions of the level,
      with pointwise 95% bands.
    data_tests:
      - unique_key:
          arguments:
            columns: [slot, basis, candidate, factor, quantile_level]
            optional: [level]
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
      - name: factor
        data_type: varchar
        description: The factor's name, or (intercept).
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: >-
          The level that is compared with the base. Null for a numeric factor, but (log) where it
          is logged, or else (slope) where it is named (intercept).
        config: {meta: {unit: label}}
      - name: base_level
        data_type: varchar
        description: The factor's reference level.
        config: {meta: {unit: label}}
      - name: quantile_level
        data_type: double
        description: The quantile's level.
        config: {meta: {unit: probability}}
      - name: estimate
        data_type: double
        description: The effect on the log of that quantile.
        config: {meta: {unit: log scale}}
      - name: std_error
        data_type: double
        description: Its standard error. Null where the data cannot give one.
        config: {meta: {unit: log scale}}
      - name: lower_bound
        data_type: double
        description: The lower edge of the 95% band.
        config: {meta: {unit: log scale}}
      - name: upper_bound
        data_type: double
        description: The upper edge of the 95% band.
        config: {meta: {unit: log scale}}
