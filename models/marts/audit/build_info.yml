models:
  - name: build_info
    description: >-
      One row: what this warehouse was built from.
    data_tests:
      - unique_key:
          arguments: {columns: [build_id]}
    columns:
      - name: build_id
        data_type: varchar
        description: >-
          A hash of the inputs, settings, code and versions. A true rebuild has the same one.
        config: {meta: {unit: id}}
      - name: format_version
        data_type: integer
        description: The version of the warehouse's layout.
        config: {meta: {unit: version}}
      - name: book_name
        data_type: varchar
        description: The book's name.
        config: {meta: {unit: label}}
      - name: currency
        data_type: varchar
        description: The currency of every amount, if the book file states it.
        config: {meta: {unit: label}}
      - name: policies_hash
        data_type: varchar
        description: The hash of the policies file, if there is one.
        config: {meta: {unit: SHA-256}}
      - name: claims_hash
        data_type: varchar
        description: The hash of the claims file, if there is one.
        config: {meta: {unit: SHA-256}}
      - name: settings_hash
        data_type: varchar
        description: The hash of the book file's settings, without their paths.
        config: {meta: {unit: SHA-256}}
      - name: code_hash
        data_type: varchar
        description: The hash of Quantariff's own Python, SQL and seeds.
        config: {meta: {unit: SHA-256}}
      - name: versions
        data_type: varchar
        description: The versions of Python and of the libraries that can move a number.
        config: {meta: {unit: text}}
      - name: seed
        data_type: integer
        description: The seed of the splits and the models.
        config: {meta: {unit: seed}}
      - name: valuation_date
        data_type: date
        description: The day up to which cover is earned and claims are known, if there is one.
        config: {meta: {unit: date}}
