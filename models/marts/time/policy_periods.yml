models:
  - name: policy_periods
    description: >-
      One row per period of cover. Empty unless the book sets policies.start and policies.end.
    columns:
      - name: policy_id
        data_type: varchar
        description: As in policies. Where ids repeat, each is followed by | and its start.
        config: {meta: {unit: id}}
      - name: policy_number
        data_type: varchar
        description: The id as the file gives it.
        config: {meta: {unit: id}}
      - name: start_date
        data_type: date
        description: The period's start, as the file gives it.
        config: {meta: {unit: date}}
      - name: end_date
        data_type: date
        description: Its end, likewise. Null where it is open.
        config: {meta: {unit: date}}
      - name: exposure
        data_type: double
        description: Years earned by the valuation date.
        config: {meta: {unit: years}}
      - name: observed_exposure
        data_type: double
        description: The part whose claims are taken to be known, by the whole book's factors.
        config: {meta: {unit: years}}
