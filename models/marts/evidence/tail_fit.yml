models:
  - name: tail_fit
    description: >-
      One row per peril and round amount, from the median claim to past the largest: the claims of
      known size that paid more, in training and holdout, beside what their own curves expect.
    data_tests:
      - unique_key:
          arguments: {columns: [peril, amount]}
    columns:
      - name: peril
        data_type: varchar
        description: The peril, or all in a book with none.
        config: {meta: {unit: label}}
      - name: amount
        data_type: double
        description: The size of a payment.
        config: {meta: {unit: currency}}
      - name: observed
        data_type: bigint
        description: The claims that paid more than the amount.
        config: {meta: {unit: claims}}
      - name: expected
        data_type: double
        description: The number that the published curves expect of the same claims.
        config: {meta: {unit: claims}}
      - name: lower_bound
        data_type: double
        description: >-
          The lower end of a 90% band for the observed number, which allows for chance and for doubt
          about the tail.
        config: {meta: {unit: claims}}
      - name: upper_bound
        data_type: double
        description: The band's upper end.
        config: {meta: {unit: claims}}
