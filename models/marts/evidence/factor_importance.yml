models:
  - name: factor_importance
    description: >-
      One row per published mean and factor: the rise in holdout deviance when that factor is
      shuffled.
    data_tests:
      - unique_key:
          arguments: {columns: [slot, basis, factor]}
    columns:
      - &slot
        name: slot
        data_type: varchar
        description: >-
          frequency, mean_severity, direct, severity or tail; or pairing, for a frequency times a
          mean severity.
        config: {meta: {unit: label}}
      - &basis
        name: basis
        data_type: varchar
        description: per_claim or per_policy; annual for a model of a whole year.
        config: {meta: {unit: label}}
      - &model
        name: model
        data_type: varchar
        description: The model's name.
        config: {meta: {unit: label}}
      - &factor
        name: factor
        data_type: varchar
        description: The rating factor's name.
        config: {meta: {unit: label}}
      - &deviance_rise
        name: deviance_rise
        data_type: double
        description: >-
          The rise in the mean deviance. Factors that repeat each other share their credit.
        config: {meta: {unit: as the deviance}}
      - &std_error
        name: std_error
        data_type: double
        description: Its standard error.
        config: {meta: {unit: as the deviance}}
      - &share
        name: share
        data_type: double
        description: Its share of the rises that are positive.
        config: {meta: {unit: ratio}}
      - &deviance
        name: deviance
        data_type: double
        description: The mean deviance with nothing shuffled.
        config: {meta: {unit: deviance}}
  - name: peril_factor_importance
    description: >-
      As factor_importance, with rows for each peril. Empty in a book that names no perils.
    columns:
      - {name: peril, data_type: varchar, description: The peril's name., config: {meta: {unit: label}}}
      - *slot
      - *basis
      - *model
      - *factor
      - *deviance_rise
      - *std_error
      - *share
      - *deviance
