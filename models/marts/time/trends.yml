models:
  - name: trends
    description: One row per measure whose trend the dates can show. Perils count by their cost.
    columns:
      - name: measure
        data_type: varchar
        description: severity or frequency.
        config: {meta: {unit: label}}
      - name: yearly_rate
        data_type: double
        description: >-
          The yearly change net of the factors, in the developed training claims. 0.05 is 5%.
        config: {meta: {unit: ratio}}
      - name: std_error
        data_type: double
        description: Its standard error, with the development factors taken as known.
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
