models:
  - name: model_coefficients
    description: >-
      One row per linear model and coefficient: by quantile level for linear_qr and wdrqr, and by
      basis function for parametric_qr.
    data_tests:
      - unique_key:
          arguments:
            columns: [slot, basis, candidate, factor]
            optional: [level, quantile_level, basis_function]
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
        description: The level of a quantile regression. Null where the figure is not for one level.
        config: {meta: {unit: probability}}
      - name: basis_function
        data_type: varchar
        description: For parametric_qr, the function of the level that the coefficient multiplies.
        config: {meta: {unit: label}}
      - name: estimate
        data_type: double
        description: >-
          The coefficient: on log odds for logit, and otherwise on the log of the prediction. A
          numeric factor's is per unit.
        config: {meta: {unit: log scale}}
      - name: std_error
        data_type: double
        description: Its standard error. Null where the data cannot give one.
        config: {meta: {unit: log scale}}
      - name: p_value
        data_type: double
        description: The two-sided p-value of a coefficient of 0.
        config: {meta: {unit: probability}}
      - name: status
        data_type: varchar
        description: >-
          estimated; or too_thin or redundant for a term that was left out, whose estimate is 0.
        config: {meta: {unit: label}}
