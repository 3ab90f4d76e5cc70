models:
  - name: events
    description: One row per event and peril.
    data_tests:
      - unique_key:
          arguments: {columns: [event, peril]}
    columns:
      - name: event
        data_type: varchar
        description: Its code in claims.event, or else its days.
        config: {meta: {unit: label}}
      - name: peril
        data_type: varchar
        description: The peril, or all in a book that names none.
        config: {meta: {unit: label}}
      - name: first_date
        data_type: date
        description: Its first loss.
        config: {meta: {unit: date}}
      - name: last_date
        data_type: date
        description: Its last loss.
        config: {meta: {unit: date}}
      - name: claim_count
        data_type: bigint
        description: Its claims, the holdout's too.
        config: {meta: {unit: claims}}
      - name: recorded_loss
        data_type: double
        description: Their amounts, as recorded.
        config: {meta: {unit: currency}}
      - name: trended_loss
        data_type: double
        description: What they would pay today, once developed, trended and capped.
        config: {meta: {unit: currency}}
      - name: is_loaded
        data_type: boolean
        description: >-
          True if the fits leave it out and a load stands for it, and false if its claims are
          fitted.
        config: {meta: {unit: flag}}
