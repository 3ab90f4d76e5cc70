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
        description: The expected loss to the layer, on the exposure written.
        config: {meta: {unit: currency}}
      - name: expected_claims
        data_type: double
        description: The expected number of claims on the exposure written.
        config: {meta: {unit: claims}}
      - name: level_order
        data_type: integer
        description: The level's place within its segment, for sorting.
        config: {meta: {unit: rank}}
