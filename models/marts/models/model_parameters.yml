models:
  - name: model_parameters
    description: One row per model and fitted figure that is not a coefficient.
    data_tests:
      - unique_key:
          arguments: {columns: [slot, basis, candidate, parameter]}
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
      - &candidate
        name: candidate
        data_type: integer
        description: The model's place in the slot's list.
        config: {meta: {unit: rank}}
      - &model
        name: model
        data_type: varchar
        description: The model's name.
        config: {meta: {unit: label}}
      - &is_published
        name: is_published
        data_type: boolean
        description: True for the model that the marts use.
        config: {meta: {unit: flag}}
      - &parameter
        name: parameter
        data_type: varchar
        description: >-
          dispersion, power, effective_degrees_of_freedom, large_claims_limited, large_claim_loading
          or balance_factor.
        config: {meta: {unit: label}}
      - &value
        name: value
        data_type: double
        description: Its value.
        config: {meta: {unit: as parameter}}
  - name: peril_parameters
    description: >-
      As model_parameters, with rows for each peril. Empty in a book that names no perils.
    columns:
      - {name: peril, data_type: varchar, description: The peril's name., config: {meta: {unit: label}}}
      - *slot
      - *basis
      - *candidate
      - *model
      - *is_published
      - *parameter
      - *value
