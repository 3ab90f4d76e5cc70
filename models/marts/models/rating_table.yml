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
        description: The rating factor's name, or (base) for the base rate.
        config: {meta: {unit: label}}
      - &kind
        name: kind
        data_type: varchar
        description: >-
          base_rate, level, per_unit for a linear number, per_doubling for one on a log scale,
          band, interaction, or missing for a number that is absent. A spline is in smooth_effects.
        config: {meta: {unit: label}}
      - &level
        name: level
        data_type: varchar
        description: The level as in marts.policies, for every one in the book.
        config: {meta: {unit: label}}
      - &priced_as
        name: priced_as
        data_type: varchar
        description: The level whose coefficient it takes, which differs where it is rare or unseen.
        config: {meta: {unit: label}}
      - &is_base
        name: is_base
        data_type: boolean
        description: True for the base level.
        config: {meta: {unit: flag}}
      - &relativity
        name: relativity
        data_type: double
        description: >-
          The multiplier. For per_unit, raise it to the power of the value less base_value. For
          per_doubling, to log2((value + shift) / (base_value + shift)).
        config: {meta: {unit: "ratio, or the rate itself"}}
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
        description: The value at which a number's relativity is 1.
        config: {meta: {unit: as the factor}}
      - &min_value
        name: min_value
        data_type: double
        description: A lower value is priced as this one.
        config: {meta: {unit: as the factor}}
      - &max_value
        name: max_value
        data_type: double
        description: A higher value is priced as this one.
        config: {meta: {unit: as the factor}}
      - &link
        name: link
        data_type: varchar
        description: log, or logit, where the product is the odds of a claim.
        config: {meta: {unit: label}}
      - &shift
        name: shift
        data_type: double
        description: >-
          What is added to a value and to base_value before a per_doubling effect is read.
        config: {meta: {unit: as the factor}}
      - &factor_1
        name: factor_1
        data_type: varchar
        description: For a band or an interaction, its first factor.
        config: {meta: {unit: label}}
      - &level_1
        name: level_1
        data_type: varchar
        description: That factor's level, as priced, or its band's name.
        config: {meta: {unit: label}}
      - &lower_1
        name: lower_1
        data_type: double
        description: Where the band starts. In a GLM or a GAM, the value itself.
        config: {meta: {unit: as the factor}}
      - &upper_1
        name: upper_1
        data_type: double
        description: The band runs up to under this. An open end has no bound.
        config: {meta: {unit: as the factor}}
      - &factor_2
        name: factor_2
        data_type: varchar
        description: An interaction's second factor.
        config: {meta: {unit: label}}
      - &level_2
        name: level_2
        data_type: varchar
        description: As level_1.
        config: {meta: {unit: label}}
      - &lower_2
        name: lower_2
        data_type: double
        description: As lower_1.
        config: {meta: {unit: as the factor}}
      - &upper_2
        name: upper_2
        data_type: double
        description: As upper_1.
        config: {meta: {unit: as the factor}}
  - name: peril_rating_table
    description: >-
      As rating_table, with rows for each peril. Empty in a book that names no perils.
    columns:
      - {name: peril, data_type: varchar, description: The peril's name., config: {meta: {unit: label}}}
      - *slot
      - *basis
      - *candidate
      - *model
      - *is_published
      - *factor
      - *kind
      - *level
      - *priced_as
      - *is_base
      - *relativity
      - *lower_bound
      - *upper_bound
      - *base_value
      - *min_value
      - *max_value
      - *link
      - *shift
      - *factor_1
      - *level_1
      - *lower_1
      - *upper_1
      - *factor_2
      - *level_2
      - *lower_2
      - *upper_2
