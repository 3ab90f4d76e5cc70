# Each is plain SQL on book_settings. While its rows stay the same, what refs it is not rebuilt.
# When it has no rows, what refs it is not built at all.
models:
  - name: fit_settings
    description: One row. All of the book file that can change a fit, and the hashes of its files.
  - name: scenario_settings
    description: One row. The scenarios that the book file lists, if any.
  - name: alpha_settings
    description: One row. The levels of the tail-risk marts that the book file lists, if any.
  - name: limit_settings
    description: One row. The basic and increased limits that the book file gives, if any.
  - name: layer_settings
    description: One row. The layers that the book file lists, if any.
  - name: deductible_settings
    description: One row. The deductibles that the book file lists, if any.
  - name: check_settings
    description: One row. Whether a failed back-test stops the build.
  - name: portfolio_terms
    description: One row. The shared frequency shock, and the level of the risk adjustment.
  - name: portfolio_settings
    description: One row. The day in force and the years of business that the book file gives.
  - name: rate_settings
    description: One row. The past rate changes that the book file lists.
  - name: layer_terms
    description: One row per layer of the book file.
  - name: expectile_settings
    description: One row if the book file asks for expectiles. Their levels.
  - name: tariff_scenario
    description: One row if there is a tariff. The scenario whose premium its tables follow.
  - name: tariff_terms
    description: One row if there is a tariff. What is added to the tariff premium.
  - name: with_charges
    description: One row if the policies have a charged premium.
  - name: with_dates
    description: One row if the policies or the claims have dates.
  - name: with_intervals
    description: One row if the book file asks for intervals.
  - name: with_perils
    description: One row if the book names perils.
  - name: with_sensitivity
    description: One row if the book file lists caps to try.
