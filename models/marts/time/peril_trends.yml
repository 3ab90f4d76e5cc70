models:
  - name: peril_trends
    description: >-
      One row per peril and measure, whose trend the dates can show or the book file gives.
    columns:
      - name: peril
        data_type: varchar
        description: The peril, or all in a book that names none.
        config: {meta: {unit: label}}
      - name: measure
        data_type: varchar
        description: severity or frequency.
        config: {meta: {unit: label}}
      - name: yearly_rate
        data_type: double
        description: The yearly change net of the factors, drawn towards the other perils'.
        config: {meta: {unit: ratio}}
      - name: std_error
        data_type: double
        description: Its standard error.
        config: {meta: {unit: ratio}}
      - name: own_rate
        data_type: double
        description: What the peril's claims alone show. Null if they are too few.
        config: {meta: {unit: ratio}}
      - name: applied_rate
        data_type: double
        description: The rate that the prices use.
        config: {meta: {unit: ratio}}
      - name: claims
        data_type: bigint
        description: The training claims that it rests on.
        config: {meta: {unit: claims}}
      - name: mean_loss_date
        data_type: date
        description: Their mean date.
        config: {meta: {unit: date}}
      - name: trended_to
        data_type: date
        description: The day that applied_rate brings the claims to, if any.
        config: {meta: {unit: date}}
