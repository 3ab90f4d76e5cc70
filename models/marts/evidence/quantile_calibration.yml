models:
  - name: quantile_calibration
    description: >-
      One row per segment, level, basis and alpha: how the holdout's losses fall around the
      published quantile. With ties, a sound alpha lies between the two shares.
    data_tests:
      - unique_key:
          arguments: {columns: [segment, level, basis, alpha]}
    columns:
      - name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
      - name: basis
        data_type: varchar
        description: per_claim for one claim, or per_policy for a policy's total given a claim.
        config: {meta: {unit: label}}
      - name: alpha
        data_type: double
        description: The confidence level.
        config: {meta: {unit: probability}}
      - name: claim_count
        data_type: bigint
        description: The holdout losses whose own amount is known.
        config: {meta: {unit: claims}}
      - name: share_below
        data_type: double
        description: The share below the quantile.
        config: {meta: {unit: ratio}}
      - name: share_at_or_below
        data_type: double
        description: The share at or below it.
        config: {meta: {unit: ratio}}
      - name: std_error
        data_type: double
        description: The standard error of a share, if the quantile is right.
        config: {meta: {unit: ratio}}
      - name: pinball_loss
        data_type: double
        description: The mean pinball loss.
        config: {meta: {unit: currency}}
      - name: below_count
        data_type: bigint
        description: The numerator of share_below.
        config: {meta: {unit: claims}}
      - name: at_or_below_count
        data_type: bigint
        description: The numerator of share_at_or_below.
        config: {meta: {unit: claims}}
      - name: pinball_total
        data_type: double
        description: The numerator of pinball_loss.
        config: {meta: {unit: currency}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
