models:
  - name: thin_segments
    description: >-
      One row per segment, level and alpha, for each level with at most thin_segments.max_claims
      training claims.
    data_tests:
      - unique_key:
          arguments: {columns: [segment, level, alpha]}
    columns:
      - &segment
        name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - &level
        name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
      - &alpha
        name: alpha
        data_type: double
        description: The confidence level.
        config: {meta: {unit: probability}}
      - &claim_count
        name: claim_count
        data_type: bigint
        description: The training claims whose own amount is known.
        config: {meta: {unit: claims}}
      - &is_too_small
        name: is_too_small
        data_type: boolean
        description: True where there are too few claims to refit, so that the book model is kept.
        config: {meta: {unit: flag}}
      - &radius
        name: radius
        data_type: double
        description: The Wasserstein radius. Null where there was no refit.
        config: {meta: {unit: standard deviations}}
      - &intercept_correction
        name: intercept_correction
        data_type: double
        description: What the worst case adds to the log of the quantile.
        config: {meta: {unit: log scale}}
      - &policy_count
        name: policy_count
        data_type: bigint
        description: The policies whose thinnest segment this is.
        config: {meta: {unit: policies}}
      - &level_order
        name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
  - name: peril_thin_segments
    description: >-
      As thin_segments, with rows for each peril. Empty in a book that names no perils.
    columns:
      - {name: peril, data_type: varchar, description: The peril's name., config: {meta: {unit: label}}}
      - *segment
      - *level
      - *alpha
      - *claim_count
      - *is_too_small
      - *radius
      - *intercept_correction
      - *policy_count
      - *level_order
