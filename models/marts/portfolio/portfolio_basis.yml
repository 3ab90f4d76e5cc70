models:
  - name: portfolio_basis
    description: >-
      One row: the book that the coming year's figures are for.
    data_tests:
      - unique_key:
          arguments: {columns: [basis]}
    columns:
      - name: basis
        data_type: varchar
        description: >-
          in_force for the rows on cover on a day; years or claim_dates for an average year, by the
          book file or the claims' dates; all for every row as it stands.
        config: {meta: {unit: label}}
      - name: in_force_date
        data_type: date
        description: That day. Null on the other bases.
        config: {meta: {unit: date}}
      - name: row_count
        data_type: bigint
        description: The rows in the portfolio.
        config: {meta: {unit: policies}}
      - name: exposure
        data_type: double
        description: Their exposure in the coming year. In a claims-only book, the claims.
        config: {meta: {unit: years}}
      - name: years
        data_type: double
        description: The length of the experience. It is 1 on the basis all.
        config: {meta: {unit: years}}
      - name: experience_exposure
        data_type: double
        description: The exposure earned over the whole experience.
        config: {meta: {unit: years}}
      - name: expected_claims
        data_type: double
        description: The portfolio's expected claims.
        config: {meta: {unit: claims}}
      - name: expected_loss
        data_type: double
        description: Its expected loss.
        config: {meta: {unit: currency}}
      - name: suggested_years
        data_type: integer
        description: >-
          Another number of years that the data suggest, where the book file gives none.
        config: {meta: {unit: years}}
      - name: suggested_by
        data_type: varchar
        description: What in the data shows that.
        config: {meta: {unit: label}}
