models:
  - name: event_load
    description: One row per peril that has events or a load for them.
    columns:
      - name: peril
        data_type: varchar
        description: The peril, or all in a book that names none.
        config: {meta: {unit: label}}
      - name: measured_load
        data_type: double
        description: The events' cost over that of the other claims, in the training rows.
        config: {meta: {unit: ratio}}
      - name: applied_load
        data_type: double
        description: The share that every price of the peril adds for events.
        config: {meta: {unit: ratio}}
      - name: std_error
        data_type: double
        description: Its standard error. 0 if the book file gives it.
        config: {meta: {unit: ratio}}
