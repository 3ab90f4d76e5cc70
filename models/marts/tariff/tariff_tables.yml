models:
  - name: tariff_tables
    description: >-
      One row per cell of the published tariff. A premium is the base rate times one relativity from
      each table. Empty without tariff.
    data_tests:
      - unique_key:
          arguments:
            columns: [cell_id]
    columns:
      - name: table_name
        data_type: varchar
        description: Its factor, its two factors joined by x, or (base) for the base rate.
        config: {meta: {unit: label}}
      - name: factor_1
        data_type: varchar
        description: The table's first factor, under the book file's name.
        config: {meta: {unit: label}}
      - name: level_1
        data_type: varchar
        description: That factor's level, or its band's name.
        config: {meta: {unit: label}}
      - name: lower_1
        data_type: double
        description: Where the band starts. Null for the first band, and for a level.
        config: {meta: {unit: as the factor}}
      - name: upper_1
        data_type: double
        description: The band runs up to under this. Null for the last band, and for a level.
        config: {meta: {unit: as the factor}}
      - name: factor_2
        data_type: varchar
        description: A two-way table's second factor.
        config: {meta: {unit: label}}
      - name: level_2
        data_type: varchar
        description: As level_1.
        config: {meta: {unit: label}}
      - name: lower_2
        data_type: double
        description: As lower_1.
        config: {meta: {unit: as the factor}}
      - name: upper_2
        data_type: double
        description: As upper_1.
        config: {meta: {unit: as the factor}}
      - name: relativity
        data_type: double
        description: The multiplier. For (base), the premium for one year before any table.
        config: {meta: {unit: "ratio, or the rate itself"}}
      - name: exposure
        data_type: double
        description: The book's exposure in the cell.
        config: {meta: {unit: years}}
      - name: is_default
        data_type: boolean
        description: True for the cell that takes a level which is not listed, or a missing number.
        config: {meta: {unit: flag}}
      - name: table_order
        data_type: integer
        description: The table's place in the tariff.
        config: {meta: {unit: rank}}
      - name: cell_id
        data_type: integer
        description: The cell's place in the tariff.
        config: {meta: {unit: id}}
