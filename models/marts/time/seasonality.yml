models:
  - name: seasonality
    description: One row per month, for each peril whose claims clearly follow the seasons.
    columns:
      - name: peril
        data_type: varchar
        description: The peril, or all in a book that names none.
        config: {meta: {unit: label}}
      - name: month
        data_type: integer
        description: 1 for January.
        config: {meta: {unit: label}}
      - name: relativity
        data_type: double
        description: The month's claims for a day of cover, over the year's.
        config: {meta: {unit: ratio}}
      - name: claims
        data_type: bigint
        description: The training claims in that month, over all years.
        config: {meta: {unit: claims}}
