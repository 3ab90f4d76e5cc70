models:
  - name: deductible_credits
    description: >-
      One row per segment, level and deductible: the share of the claim cost that a per-claim
      deductible removes, by the severity curves.
    data_tests:
      - unique_key:
          arguments: {columns: [segment, level, deductible]}
    columns:
      - name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
      - name: deductible
        data_type: double
        description: The amount of each claim that the policyholder bears.
        config: {meta: {unit: currency}}
      - name: credit
        data_type: double
        description: eliminated_loss over ground_up_loss.
        config: {meta: {unit: ratio}}
      - name: eliminated_loss
        data_type: double
        description: The expected loss below the deductible, on the exposure earned.
        config: {meta: {unit: currency}}
      - name: ground_up_loss
        data_type: double
        description: The expected loss with no deductible.
        config: {meta: {unit: currency}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
