models:
  - name: fitted_models
    description: >-
      One row per slot, basis and candidate: what was fitted, and which model was published.
    data_tests:
      - unique_key:
          arguments: {columns: [slot, basis, candidate]}
    columns:
      - name: slot
        data_type: varchar
        description: frequency, mean_severity, severity or tail.
        config: {meta: {unit: label}}
      - name: basis
        data_type: varchar
        description: per_claim or per_policy; annual for frequency.
        config: {meta: {unit: label}}
      - name: candidate
        data_type: integer
        description: The model's place in the slot's list.
        config: {meta: {unit: rank}}
      - name: model
        data_type: varchar
        description: The model's name.
        config: {meta: {unit: label}}
      - name: is_published
        data_type: boolean
        description: True for the model that the marts use.
        config: {meta: {unit: flag}}
      - name: training_rows
        data_type: bigint
        description: The number of rows it was fitted on.
        config: {meta: {unit: rows}}
      - name: loss_name
        data_type: varchar
        description: The score by which the slot's candidates are compared.
        config: {meta: {unit: label}}
      - name: cv_loss
        data_type: double
        description: That score, out of fold within the training rows. Null for a model named alone.
        config: {meta: {unit: as loss_name}}
