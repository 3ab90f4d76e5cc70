models:
  - name: residual_scan
    description: >-
      One row per peril, measure and place that was searched, with the clearest miss there in the
      training rows.
    data_tests:
      - unique_key:
          arguments: {columns: [peril, measure, kind, segment]}
    columns:
      - name: peril
        data_type: varchar
        description: The peril, or all in a book that names none.
        config: {meta: {unit: label}}
      - name: measure
        data_type: varchar
        description: frequency or severity.
        config: {meta: {unit: label}}
      - name: kind
        data_type: varchar
        description: step or period, over time; term; or pair, of factors.
        config: {meta: {unit: label}}
      - name: segment
        data_type: varchar
        description: time, the column of terms, or the two factors.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: Where the miss is.
        config: {meta: {unit: label}}
      - name: since
        data_type: date
        description: A step's day, or a period's first.
        config: {meta: {unit: date}}
      - name: claims
        data_type: bigint
        description: The claims there.
        config: {meta: {unit: claims}}
      - name: ratio
        data_type: double
        description: >-
          Actual over expected there, net of a straight trend or of a pair's own factors.
        config: {meta: {unit: ratio}}
      - name: z
        data_type: double
        description: The miss, in standard errors.
        config: {meta: {unit: standard deviations}}
      - name: p_value
        data_type: double
        description: The chance of so large a miss anywhere in the scan, if the models are right.
        config: {meta: {unit: probability}}
      - name: amount
        data_type: double
        description: About how much of the experience's expected loss it would move.
        config: {meta: {unit: currency}}
      - name: is_found
        data_type: boolean
        description: Whether it is clear and large enough for a caution.
        config: {meta: {unit: flag}}
