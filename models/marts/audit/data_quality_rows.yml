models:
  - name: data_quality_rows
    description: One row per check and claim or policy that it touched.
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
