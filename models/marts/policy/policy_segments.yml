models:
  - name: policy_segments
    description: >-
      One row per policy and segment: the level under which the rollups count the policy.
    columns:
      - name: policy_id
        data_type: varchar
        description: >-
          The policy's id as text: its id columns joined by |, or its row number.
        config: {meta: {unit: id}}
      - name: segment
        data_type: varchar
        description: A factor's name, or portfolio for the whole book.
        config: {meta: {unit: label}}
      - name: level
        data_type: varchar
        description: The factor's level or band, or all for the whole book.
        config: {meta: {unit: label}}
