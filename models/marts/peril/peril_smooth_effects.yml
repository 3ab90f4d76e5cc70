models:
  - name: peril_smooth_effects
    description: >-
      As smooth_effects, with rows for each peril. Empty in a book that names no perils.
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
        description: The rating factor's name.
        config: {meta: {unit: label}}
      - name: value
        data_type: double
        description: >-
          Every whole value where the range is at most 200, and otherwise ten points to a band.
        config: {meta: {unit: as the factor}}
      - name: relativity
        data_type: double
        description: The multiplier at that value, against base_value.
        config: {meta: {unit: ratio}}
      - name: lower_bound
        data_type: double
        description: The lower end of its 95% interval.
        config: {meta: {unit: as relativity}}
      - name: upper_bound
        data_type: double
        description: The upper end.
        config: {meta: {unit: as relativity}}
      - name: base_value
        data_type: double
        description: The training median, where the relativity is 1.
        config: {meta: {unit: as the factor}}
