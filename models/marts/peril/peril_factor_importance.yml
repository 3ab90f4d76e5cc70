models:
  - name: peril_factor_importance
    description: >-
      As factor_importance, with rows for each peril. Empty in a book that names no perils.
    columns:
      - name: peril
        data_type: varchar
        description: The peril's name.
        config: {meta: {unit: label}}
      - name: slot
        data_type: varchar
        description: >-
          frequency, mean_severity, direct, severity or tail; or pairing, for a frequency times a
          mean severity.
        config: {meta: {unit: label}}
      - name: basis
        data_type: varchar
        description: per_claim or per_policy; annual for a model of a whole year.
        config: {meta: {unit: label}}
      - name: model
        data_type: varchar
        description: The model's name.
        config: {meta: {unit: label}}
      - name: factor
        data_type: varchar
        description: The rating factor's name.
        config: {meta: {unit: label}}
      - name: deviance_rise
        data_type: double
        description: >-
          The rise in the mean deviance. Factors that repeat each other share their credit.
        config: {meta: {unit: as the deviance}}
      - name: std_error
        data_type: double
        description: Its standard error.
        config: {meta: {unit: as the deviance}}
      - name: share
        data_type: double
        description: Its share of the rises that are positive.
        config: {meta: {unit: ratio}}
      - name: deviance
        data_type: double
        description: The mean deviance with nothing shuffled.
        config: {meta: {unit: deviance}}
