models:
  - name: ilf_curves
    description: >-
      One row per segment, level and limit: increased limits factors per claim, weighted by expected
      claims.
    data_tests:
      - unique_key:
          arguments: {columns: [segment, level, policy_limit]}
      - positive_and_finite:
          arguments: {columns: [limited_mean, ilf]}
    columns:
      - name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
      - name: policy_limit
        data_type: double
        description: The most that is paid on one claim.
        config: {meta: {unit: currency}}
      - name: limited_mean
        data_type: double
        description: The mean claim, cut at the limit.
        config: {meta: {unit: currency}}
      - name: ilf
        data_type: double
        description: The limited mean over the limited mean at the basic limit.
        config: {meta: {unit: ratio}}
      - name: basic_limit
        data_type: double
        description: The limit at which the ILF is 1.
        config: {meta: {unit: currency}}
      - name: expected_claims
        data_type: double
        description: The expected number of claims on the exposure earned.
        config: {meta: {unit: claims}}
      - name: limited_loss
        data_type: double
        description: >-
          Expected claims times the limited mean: the numerator of ilf.
        config: {meta: {unit: currency}}
      - name: basic_limited_loss
        data_type: double
        description: >-
          The same at the basic limit: the denominator of ilf.
        config: {meta: {unit: currency}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
      - name: observed_ilf
        data_type: double
        description: The same ratio among the book's own claims. Null where the level has none.
        config: {meta: {unit: ratio}}
      - name: observed_loss
        data_type: double
        description: Its numerator, the claims cut at policy_limit.
        config: {meta: {unit: currency}}
      - name: observed_basic_loss
        data_type: double
        description: Its denominator, the claims cut at basic_limit.
        config: {meta: {unit: currency}}
