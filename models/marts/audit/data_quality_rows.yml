models:
  - name: data_quality_rows
    description: One row per check and claim or policy that it touched.
    data_tests:
      - unique_key:
          arguments:
            columns: [check_name]
            optional: [policy_id, claim_id]
          # Nothing tells two claims without an id apart, or two rows with the same one.
          config:
            where: >-
              file_row is null and (claim_id is not null
              or not regexp_matches(check_name, '^(claims|development|inflation|losses)_'))
    columns:
      - name: check_name
        data_type: varchar
        description: As in data_quality.
        config: {meta: {unit: label}}
      - name: policy_id
        data_type: varchar
        description: The policy's id, or the one that the claim gives.
        config: {meta: {unit: id}}
      - name: claim_id
        data_type: varchar
        description: The claim's id, where the check is of claims and claims.id is set.
        config: {meta: {unit: id}}
      - name: amount
        data_type: double
        description: The claim amount concerned.
        config: {meta: {unit: currency}}
      - name: file_row
        data_type: bigint
        description: For a repeated id, its row in the file, as a spreadsheet counts.
        config: {meta: {unit: id}}
