models:
  - name: rating_table
    description: >-
      One row per GLM, GAM or tables model and level. The base rate times a policy's relativities
      is the model's own prediction.
    data_tests:
      - unique_key:
          arguments:
            columns: [slot, basis, candidate, factor, kind]
            optional: [level]
    columns:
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
        description: The rating factor's name, or (base) for the base rate.
        config: {meta: {unit: label}}
      - name: kind
        data_type: varchar
        description: >-
          base_rate, level, per_unit for a linear number, per_doubling for one on a log scale,
          band, interaction, or missing for a number that is absent. A spline is in smooth_effects.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The level as in marts.policies, for every one in the book.
        config: {meta: {unit: label}}
      - name: priced_as
        data_type: varchar
        description: The level whose coefficient it takes, which differs where it is rare or unseen.
        config: {meta: {unit: label}}
      - name: is_base
        data_type: boolean
        description: True for the base level.
        config: {meta: {unit: flag}}
      - name: relativity
        data_type: double
        description: >-
          The multiplier. For per_unit, raise it to the power of the value less base_value. For
          per_doubling, to log2((value + shift) / (base_value + shift)).
        config: {meta: {unit: "ratio, or the rate itself"}}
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
        description: The value at which a number's relativity is 1.
        config: {meta: {unit: as the factor}}
      - name: min_value
        data_type: double
        description: A lower value is priced as this one.
        config: {meta: {unit: as the factor}}
      - name: max_value
        data_type: double
        description: A higher value is priced as this one.
        config: {meta: {unit: as the factor}}
      - name: link
        data_type: varchar
        description: log, or logit, where the product is the odds of a claim.
        config: {meta: {unit: label}}
      - name: shift
        data_type: double
        description: >-
          What is added to a value and to base_value before a per_doubling effect is read.
        config: {meta: {unit: as the factor}}
      - name: factor_1
        data_type: varchar
        description: For a band or an interaction, its first factor.
        config: {meta: {unit: label}}
      - name: level_1
        data_type: varchar
        description: That factor's level, as priced, or its band's name.
        config: {meta: {unit: label}}
      - name: lower_1
        data_type: double
        description: Where the band starts. In a GLM or a GAM, the value itself.
        config: {meta: {unit: as the factor}}
      - name: upper_1
        data_type: double
        description: The band runs up to under this. An open end has no bound.
        config: {meta: {unit: as the factor}}
      - name: factor_2
        data_type: varchar
        description: An interaction's second factor.
        config: {meta: {unit: label}}
      - name: level_2
        data_type: varchar
        description: As level_1.
        config: {meta: {unit: label}}
      - name: lower_2
        data_type: double
        description: As lower_1.
        config: {meta: {unit: as the factor}}
      - name: upper_2
        data_type: double
        description: As upper_1.
        config: {meta: {unit: as the factor}}
