models:
  - name: segment_uncertainty
    description: "One row per segment and level: a 90% interval for its expected loss."
    data_tests:
      - unique_key:
          arguments: {columns: [segment, level]}
    columns:
      - name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
      - name: expected_loss
        data_type: double
        description: The figure as in segment_premiums.
        config: {meta: {unit: currency}}
      - name: lower_bound
        data_type: double
        description: The interval's lower end.
        config: {meta: {unit: currency}}
      - name: upper_bound
        data_type: double
        description: The interval's upper end.
        config: {meta: {unit: currency}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
