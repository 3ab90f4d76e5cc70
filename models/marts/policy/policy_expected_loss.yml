models:
  - name: policy_expected_loss
    description: >-
      One row per policy: its expected loss. A claims-only book has the mean severity and the flags
      alone.
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number.
        config: {meta: {unit: id}}
      - name: frequency
        data_type: double
        description: Expected claims in a year. For logit, the probability of a claim in a year.
        config: {meta: {unit: claims per year}}
      - name: no_claim_prob
        data_type: double
        description: The probability p of no claim in a year.
        config: {meta: {unit: probability}}
      - name: mean_severity
        data_type: double
        description: The mean claim. For logit, the mean total of a policy that claims.
        config: {meta: {unit: currency}}
      - name: pure_premium
        data_type: double
        description: The expected loss for one year of exposure.
        config: {meta: {unit: currency per year}}
      - name: has_missing_factor
        data_type: boolean
        description: True where a factor is empty.
        config: {meta: {unit: flag}}
      - name: has_pooled_level
        data_type: boolean
        description: True where a level was too rare for a price of its own.
        config: {meta: {unit: flag}}
      - name: has_unseen_level
        data_type: boolean
        description: True where a level is in no training row, and was priced as a rare one.
        config: {meta: {unit: flag}}
      - name: is_outside_training_range
        data_type: boolean
        description: True where a number was priced at the nearest end of its training range.
        config: {meta: {unit: flag}}
      - name: dispersion
        data_type: double
        description: >-
          A year's count has variance frequency + dispersion * frequency^2. At 0 it is Poisson.
        config: {meta: {unit: ratio}}
      - name: has_simple_peril
        data_type: boolean
        description: True where a covered peril had too few claims for factors.
        config: {meta: {unit: flag}}
      - name: is_limit_above_data
        data_type: boolean
        description: >-
          True where a limit is above any in the training rows, so that the tail is extrapolated.
        config: {meta: {unit: flag}}
