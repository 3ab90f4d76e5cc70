models:
  - name: term_effects
    description: >-
      One row per peril and band of a deductible or limit that varies. Each effect is against the
      band with most exposure.
    data_tests:
      - unique_key:
          arguments: {columns: [peril, term, band]}
    columns:
      - name: peril
        data_type: varchar
        description: The peril, or all in a book that names none.
        config: {meta: {unit: label}}
      - name: term
        data_type: varchar
        description: deductible or limit.
        config: {meta: {unit: label}}
      - name: band
        data_type: integer
        description: 1 for the lowest amounts.
        config: {meta: {unit: label}}
      - name: lowest
        data_type: double
        description: The lowest amount in the band. Null for no limit.
        config: {meta: {unit: currency}}
      - name: highest
        data_type: double
        description: The highest.
        config: {meta: {unit: currency}}
      - name: exposure
        data_type: double
        description: Its training exposure.
        config: {meta: {unit: years}}
      - name: claims
        data_type: bigint
        description: Its training claims.
        config: {meta: {unit: claims}}
      - name: cover_effect
        data_type: double
        description: >-
          What these terms pay on the same risks. expected_loss_at gives this effect alone.
        config: {meta: {unit: ratio}}
      - name: frequency_effect
        data_type: double
        description: >-
          The losses that those who choose them have, beyond their factors. 1 unless the evidence is
          clear.
        config: {meta: {unit: ratio}}
      - name: size_effect
        data_type: double
        description: Likewise, the size of those losses.
        config: {meta: {unit: ratio}}
