models:
  - name: smooth_effects
    description: >-
      One row per GLM or GAM, numeric factor and value: the relativity there, with a pointwise band.
    data_tests:
      - unique_key:
          arguments: {columns: [slot, basis, candidate, factor, value]}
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
      - &factor
        name: factor
        data_type: varchar
        description: The rating factor's name.
        config: {meta: {unit: label}}
      - &value
        name: value
        data_type: double
        description: >-
          Every whole value where the range is at most 200, and otherwise ten points to a band.
        config: {meta: {unit: as the factor}}
      - &relativity
        name: relativity
        data_type: double
        description: The multiplier at that value, against base_value.
        config: {meta: {unit: ratio}}
      - &lower_bound
        name: lower_bound
        data_type: double
        description: The lower end of its 95% interval.
        config: {meta: {unit: as relativity}}
      - &upper_bound
        name: upper_bound
        data_type: double
        description: The upper end.
        config: {meta: {unit: as relativity}}
      - &base_value
        name: base_value
        data_type: double
        description: The training median, where the relativity is 1.
        config: {meta: {unit: as the factor}}
  - name: peril_smooth_effects
    description: >-
      As smooth_effects, with rows for each peril. Empty in a book that names no perils.
    columns:
      - {name: peril, data_type: varchar, description: The peril's name., config: {meta: {unit: label}}}
      - *slot
      - *basis
      - *candidate
      - *model
      - *is_published
      - *factor
      - *value
      - *relativity
      - *lower_bound
      - *upper_bound
      - *base_value
