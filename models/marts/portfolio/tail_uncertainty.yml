models:
  - name: tail_uncertainty
    description: >-
      One row per figure and level or limit: a 90% interval for the whole book's figure, from the
      doubt about the tail's form, the size of a claim and the frequency.
    data_tests:
      - unique_key:
          arguments: {columns: [figure, parameter]}
    columns:
      - name: figure
        data_type: varchar
        description: tvar or capital, of the total loss; or ilf.
        config: {meta: {unit: label}}
      - name: parameter
        data_type: double
        description: The confidence level, or for an ILF the limit.
        config: {meta: {unit: probability or currency}}
      - name: estimate
        data_type: double
        description: The figure as in portfolio_risk or ilf_curves.
        config: {meta: {unit: currency or ratio}}
      - name: lower_bound
        data_type: double
        description: The interval's lower end.
        config: {meta: {unit: as estimate}}
      - name: upper_bound
        data_type: double
        description: The interval's upper end.
        config: {meta: {unit: as estimate}}
      - name: is_at_shape_bound
        data_type: boolean
        description: >-
          True where the data allow a tail heavier than curve.max_shape, which then holds the upper
          end down.
        config: {meta: {unit: flag}}
      - name: share_beyond_data
        data_type: double
        description: >-
          The share that would go if no claim could pass the largest in training: of the capital, of
          a TVaR's margin over the mean, or of an ILF's step above 1.
        config: {meta: {unit: ratio}}
