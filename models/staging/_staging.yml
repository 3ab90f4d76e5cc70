models:
  - name: book_settings
    description: One row. The validated book file, and the identity of this build.
  - name: libraries
    description: One row per module that the fits need, loaded before they run side by side.
  - name: raw_policies
    description: >-
      One row per row of the policies file (the claims file, in a claims-only book). The columns
      that the book file names, typed, under our own names.
  - name: raw_claims
    description: >-
      One row per row of the claims file, typed, with each policy's id as the policies write it.
      Empty where the risks hold it all.
  - name: stg_policies
    description: One row per policy row, without the file's totals, notes and repeats.
  - name: stg_claims
    description: One row per claim or snapshot, without the file's totals, notes and repeats.
