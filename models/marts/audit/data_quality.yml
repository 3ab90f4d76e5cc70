models:
  - name: data_quality
    description: >-
      One row per check, also where it found nothing. Losses read, plus any development and
      inflation, equal losses used plus those set aside.
    data_tests:
      - unique_key:
          arguments: {columns: [check_name]}
    columns:
      - name: check_name
        data_type: varchar
        description: >-
          What was looked for. A loss is a claim, or a policy's total where there is no claims file.
        config: {meta: {unit: label}}
      - name: row_count
        data_type: bigint
        description: The number of losses (checks named losses_) or policies found.
        config: {meta: {unit: rows}}
      - name: amount
        data_type: double
        description: The claim amount concerned.
        config: {meta: {unit: currency}}
      - name: action
        data_type: varchar
        description: What the build did with them.
        config: {meta: {unit: text}}
