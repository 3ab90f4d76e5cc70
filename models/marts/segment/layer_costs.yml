models:
  - name: layer_costs
    description: >-
      One row per segment, level and layer of the book file: the expected loss to a per-claim layer.
    data_tests:
      - unique_key:
          arguments: {columns: [segment, level, layer]}
    columns:
      - name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
      - name: layer
        data_type: varchar
        description: The layer's name.
        config: {meta: {unit: label}}
      - name: attachment
        data_type: double
        description: The claim size at which the layer starts to pay.
        config: {meta: {unit: currency}}
      - name: layer_limit
        data_type: double
        description: The most that the layer pays on one claim.
        config: {meta: {unit: currency}}
      - name: expected_cost
        data_type: double
        description: The expected loss to the layer, in the portfolio's year.
        config: {meta: {unit: currency}}
      - name: expected_claims
        data_type: double
        description: The expected number of claims in that year.
        config: {meta: {unit: claims}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
      - name: attachment_prob
        data_type: double
        description: >-
          The probability that at least one claim in the year enters the layer.
        config: {meta: {unit: probability}}
      - name: exhaustion_prob
        data_type: double
        description: The probability that at least one reaches its top.
        config: {meta: {unit: probability}}
      - name: rate_on_line
        data_type: double
        description: >-
          expected_cost over layer_limit, with no loading and unlimited free reinstatements.
        config: {meta: {unit: ratio}}
      - name: claim_attachment_prob
        data_type: double
        description: The probability that one claim enters the layer.
        config: {meta: {unit: probability}}
      - name: claim_exhaustion_prob
        data_type: double
        description: The probability that one claim reaches its top.
        config: {meta: {unit: probability}}
      - name: attaching_claims
        data_type: double
        description: The expected number of claims that enter it.
        config: {meta: {unit: claims}}
      - name: exhausting_claims
        data_type: double
        description: The expected number that reach its top.
        config: {meta: {unit: claims}}
      - name: burning_cost
        data_type: double
        description: >-
          What the layer would have paid on the claims, trended and developed, in training and
          holdout, scaled to one year of the portfolio by the layer's expected cost in each. Claims
          that are known only in totals are taken to be like the others. Null if
          there are no others.
        config: {meta: {unit: currency}}
      - name: lower_bound
        data_type: double
        description: The lower end of the expected cost's 90% interval.
        config: {meta: {unit: currency}}
      - name: upper_bound
        data_type: double
        description: The interval's upper end.
        config: {meta: {unit: currency}}
      - name: share_beyond_data
        data_type: double
        description: >-
          The share of the whole book's cost that lies above the largest claim in training.
        config: {meta: {unit: ratio}}
