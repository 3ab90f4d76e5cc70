models:
  - name: peril_thin_segments
    description: >-
      As thin_segments, with rows for each peril. Empty in a book that names no perils.
    columns:
      - name: peril
        data_type: varchar
        description: The peril's name.
        config: {meta: {unit: label}}
      - name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
      - name: alpha
        data_type: double
        description: The confidence level.
        config: {meta: {unit: probability}}
      - name: claim_count
        data_type: bigint
        description: The training claims whose own amount is known.
        config: {meta: {unit: claims}}
      - name: is_too_small
        data_type: boolean
        description: True where there are too few claims to refit, so that the book model is kept.
        config: {meta: {unit: flag}}
      - name: radius
        data_type: double
        description: The Wasserstein radius. Null where there was no refit.
        config: {meta: {unit: standard deviations}}
      - name: intercept_correction
        data_type: double
        description: What the worst case adds to the log of the quantile.
        config: {meta: {unit: log scale}}
      - name: policy_count
        data_type: bigint
        description: The policies whose thinnest segment this is.
        config: {meta: {unit: policies}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
