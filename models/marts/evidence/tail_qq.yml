models:
  - name: tail_qq
    description: >-
      One row per basis and holdout loss in the tail, on the standard exponential scale. Points
      above the diagonal mean that the published tail is too light.
    data_tests:
      - unique_key:
          arguments: {columns: [basis, rank]}
    columns:
      - name: basis
        data_type: varchar
        description: per_claim for one claim, or per_policy for a policy's total given a claim.
        config: {meta: {unit: label}}
      - name: rank
        data_type: bigint
        description: The point's place, from the smallest.
        config: {meta: {unit: rank}}
      - name: theoretical
        data_type: double
        description: The standard exponential quantile for that rank.
        config: {meta: {unit: ratio}}
      - name: observed
        data_type: double
        description: >-
          The excess's cumulative hazard under its own tail. Null if it lies past that tail's end.
        config: {meta: {unit: ratio}}
      - name: amount
        data_type: double
        description: The loss.
        config: {meta: {unit: currency}}
      - name: is_capped
        data_type: boolean
        description: True where the loss was capped, so that the true point is higher.
        config: {meta: {unit: flag}}
