models:
  - name: segment_indication
    description: >-
      One row per segment and level in the portfolio: its premiums for one year, and their change.
      Rows with no charge count only in uncharged_premium, unless no row has one. Empty without
      tariff.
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
      - name: exposure
        data_type: double
        description: The exposure in force.
        config: {meta: {unit: years}}
      - name: current_premium
        data_type: double
        description: What the rows pay at today's rates. Null where none has a charge.
        config: {meta: {unit: currency}}
      - name: indicated_premium
        data_type: double
        description: What they would pay before the cap on changes.
        config: {meta: {unit: currency}}
      - name: commercial_premium
        data_type: double
        description: The same after the cap.
        config: {meta: {unit: currency}}
      - name: rate_change
        data_type: double
        description: The indicated premium over the current one, less 1.
        config: {meta: {unit: ratio}}
      - name: lower_bound
        data_type: double
        description: The lower end of its 90% interval.
        config: {meta: {unit: ratio}}
      - name: upper_bound
        data_type: double
        description: The interval's upper end.
        config: {meta: {unit: ratio}}
      - name: capped_rate_change
        data_type: double
        description: The change to the commercial premium.
        config: {meta: {unit: ratio}}
      - name: uncharged_premium
        data_type: double
        description: The commercial premium of the rows that are left out.
        config: {meta: {unit: currency}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
