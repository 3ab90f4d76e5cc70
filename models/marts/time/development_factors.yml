models:
  - name: development_factors
    description: One row per peril, measure and age. Empty unless the book sets development.
    columns:
      - name: peril
        data_type: varchar
        description: >-
          The peril whose own claims gave the factors, or null for the whole book, whose factors
          serve the others.
        config: {meta: {unit: label}}
      - name: measure
        data_type: varchar
        description: >-
          claim_count and share_not_nil develop the counts, and mean_claim the amounts. claim_amount
          is the total's factor, which those replace.
        config: {meta: {unit: label}}
      - name: age_months
        data_type: integer
        description: The age of a loss on first_loss_date, at the latest valuation.
        config: {meta: {unit: months}}
      - name: first_loss_date
        data_type: date
        description: The first day whose losses are of this age.
        config: {meta: {unit: date}}
      - name: last_loss_date
        data_type: date
        description: The last such day.
        config: {meta: {unit: date}}
      - name: age_to_age
        data_type: double
        description: >-
          The growth to the next valuation. Null where too few claims show it, and then taken as 1.
        config: {meta: {unit: ratio}}
      - name: to_ultimate
        data_type: double
        description: The final figure over that known at this age.
        config: {meta: {unit: ratio}}
      - name: source
        data_type: varchar
        description: chain_ladder or given.
        config: {meta: {unit: label}}
      - name: claims
        data_type: bigint
        description: The training claims that age_to_age rests on.
        config: {meta: {unit: claims}}
      - name: largest_change
        data_type: double
        description: For amounts, the most that one claim's change adds to age_to_age or takes away.
        config: {meta: {unit: ratio}}
      - name: std_error
        data_type: double
        description: The standard error of to_ultimate, as a share of it. Null for given factors.
        config: {meta: {unit: ratio}}
      - name: link_months
        data_type: integer
        description: The wait between valuations that age_to_age is for. Null for given factors.
        config: {meta: {unit: months}}
