models:
  - name: experience_by_period
    description: One row per calendar quarter, over all rows. Empty unless the book has dates.
    columns:
      - name: period
        data_type: date
        description: The quarter's first day. Null for rows with no date.
        config: {meta: {unit: date}}
      - name: basis
        data_type: varchar
        description: >-
          accident where claims count in the quarter of their loss, and underwriting where they and
          the exposure count in that of the policy's date.
        config: {meta: {unit: label}}
      - name: exposure
        data_type: double
        description: Earned years on cover. Null where the policies have no dates.
        config: {meta: {unit: years}}
      - name: observed_exposure
        data_type: double
        description: The part whose claims are taken to be known.
        config: {meta: {unit: years}}
      - name: claim_count
        data_type: bigint
        description: The claims that are used.
        config: {meta: {unit: claims}}
      - name: developed_claim_count
        data_type: double
        description: With those not yet reported.
        config: {meta: {unit: claims}}
      - name: recorded_loss
        data_type: double
        description: What they pay as recorded, within the terms and any cap.
        config: {meta: {unit: currency}}
      - name: developed_loss
        data_type: double
        description: What the quarter will cost in the end, with the claims not yet reported.
        config: {meta: {unit: currency}}
      - name: trended_loss
        data_type: double
        description: The developed loss, at the prices of inflation.to.
        config: {meta: {unit: currency}}
      - name: expected_claims
        data_type: double
        description: The tariff's claims on the earned exposure.
        config: {meta: {unit: claims}}
      - name: expected_loss
        data_type: double
        description: The tariff's loss on the earned exposure, to set beside trended_loss.
        config: {meta: {unit: currency}}
      - name: is_immature
        data_type: boolean
        description: >-
          True for the latest quarters if, after any development, their claims are plainly too few
          or too small.
        config: {meta: {unit: flag}}
