models:
  - name: exceedance_curves
    description: >-
      One row per segment, level, curve and return period: the amount that is exceeded that rarely.
    data_tests:
      - unique_key:
          arguments: {columns: [segment, level, curve, return_period]}
    columns:
      - name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
      - name: curve
        data_type: varchar
        description: >-
          per_claim for one claim, occurrence for the largest claim, or aggregate for the total
          loss.
        config: {meta: {unit: label}}
      - name: return_period
        data_type: double
        description: One in this many of the portfolio's claims, or in this many years.
        config: {meta: {unit: claims or years}}
      - name: exceedance_prob
        data_type: double
        description: 1 over return_period.
        config: {meta: {unit: probability}}
      - name: amount
        data_type: double
        description: The amount exceeded with that probability.
        config: {meta: {unit: currency}}
      - name: observed_prob
        data_type: double
        description: For per_claim, the share of the experience's claims above the amount.
        config: {meta: {unit: probability}}
      - name: observed_above
        data_type: bigint
        description: Its numerator.
        config: {meta: {unit: claims}}
      - name: observed_claims
        data_type: bigint
        description: Its denominator.
        config: {meta: {unit: claims}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
