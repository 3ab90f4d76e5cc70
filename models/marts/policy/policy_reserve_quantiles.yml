models:
  - name: policy_reserve_quantiles
    description: >-
      One row per policy and alpha: a high quantile of one claim, made robust where the policy's
      thinnest segment has few claims.
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number.
        config: {meta: {unit: id}}
      - name: alpha
        data_type: double
        description: The confidence level.
        config: {meta: {unit: probability}}
      - name: book_quantile
        data_type: double
        description: The quantile of the policy's per-claim curve.
        config: {meta: {unit: currency}}
      - name: robust_quantile
        data_type: double
        description: The quantile from the robust refit of its segment. Null unless is_thin.
        config: {meta: {unit: currency}}
      - name: chosen_quantile
        data_type: double
        description: The larger of the two, or their credibility blend. The book's unless is_thin.
        config: {meta: {unit: currency}}
      - name: chosen_tvar
        data_type: double
        description: The mean of the policy's curve beyond the chosen quantile.
        config: {meta: {unit: currency}}
      - name: robust_large_loss_loading
        data_type: double
        description: chosen_tvar less the mean model's claim.
        config: {meta: {unit: currency}}
      - name: segment
        data_type: varchar
        description: Of the policy's segments, the one with fewest training claims.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The policy's level in that segment.
        config: {meta: {unit: label}}
      - name: is_thin
        data_type: boolean
        description: True where that segment was refitted.
        config: {meta: {unit: flag}}
      - name: is_too_small
        data_type: boolean
        description: True where it has too few claims to refit.
        config: {meta: {unit: flag}}
