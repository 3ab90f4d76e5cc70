models:
  - name: risk_curves
    description: One row per risk and basis, with the columns that the curve macros read.
  - name: risk_claim_curves
    description: One row per risk. Its per-claim curve and its expected claims.
  - name: risk_expected_loss
    description: One row per risk. risk_pairings, stored.
  - name: risk_pairings
    description: One row per risk. Frequency times mean severity.
  - name: risk_claims
    description: One row per risk. Its expected claims in the portfolio, and in the experience.
  - name: risk_totals
    description: One row per risk. The exposure and experience of its policies.
  - name: risk_bases
    description: One row per risk and basis, annual included. Its model mean and rollup weight.
  - name: risk_premiums
    description: One row per risk and scenario. The quantile premium.
  - name: risk_tail_risk
    description: One row per risk, basis and alpha. VaR, TVaR and the large-loss loading.
  - name: scenario_terms
    description: One row per scenario, from the book file or else the seed.
  - name: solved_scenarios
    description: One row per scenario, with gamma solved where it has a target loading.
  - name: alphas
    description: One row per level of the tail-risk marts, from the book file or else the seed.
  - name: policy_limits
    description: One row per limit of the ILF curves, the basic one included.
  - name: risk_reserve_quantiles
    description: One row per risk and reserve level. The book's, the robust and the chosen quantile.
  - name: risk_expectiles
    description: >-
      One row per risk, basis and level, and per risk and scenario at its tau_i. Empty unless the
      book file asks for expectiles.
    data_tests:
      - positive_and_finite:
          arguments: {columns: [expectile]}
  - name: risk_expectile_premiums
    description: One row per risk and scenario. The premium with an expectile for the quantile.
  - name: deductible_terms
    description: One row per deductible, from the book file or else round amounts.
  - name: portfolio_levels
    description: One row per level of portfolio_risk, and per return period.
  - name: claim_mixtures
    description: One row per segment level. Its risks' per-claim curves, mixed by expected claims.
  - name: loss_distributions
    description: >-
      One row per segment level, curve and probability. The quantile of one claim, of the largest
      claim and of the total loss.
  - name: segment_shocks
    description: One row per segment level. The spread of the gamma factor on its claim count.
  - name: segment_means
    description: One row per segment level. Its expected loss by the curves and by the tariff.
  - name: policy_changes
    description: One row per scenario and policy with a charged premium, beside the indicated one.
  - name: segment_tail_sums
    description: One row per segment level, basis and alpha. Its risks' VaR and TVaR, summed.
  - name: covered_curves
    description: One row per risk and covered peril, with the columns that the loss macros read.
  - name: loss_curves
    description: covered_curves, or in a book with no cover the claim curves laid out alike.
  - name: risk_loss_curves
    description: loss_curves, with the expected losses on the exposure earned.
  - name: peril_pairings
    description: One row per risk and covered peril. A year's payments under its own terms.
  - name: risk_peril_payments
    description: peril_pairings, stored.
  - name: risk_peril_losses
    description: One row per risk and peril, in any book. Frequency, mean and pure premium.
  - name: risk_cover_flags
    description: One row per risk whose cover goes beyond the data, and how it does.
  - name: peril_experience
    description: One row per segment level and peril. Actual and expected payments.
  - name: commercial_premiums
    description: One row per policy. Each step from its tariff premium to the commercial one.
  - name: tariff_cells
    description: One row per cell of the tariff's tables. Empty without tariff.
  - name: risk_tariffs
    description: One row per risk. Its tariff premium, and the cells that it is the product of.
  - name: portfolio_scope
    description: One row. The day or the years that turn the experience into one coming year.
  - name: portfolio
    description: >-
      One row per policy. Its exposure in the coming year, and its premium for a year of exposure at
      today's rates.
  - name: risk_portfolio
    description: One row per risk. Its exposure and current premium in the portfolio.
  - name: total_losses
    description: >-
      One row per segment level and probability. The total loss's quantile, and its predictive one.
  - name: large_loss_load
    description: One row if there is a tariff. The load, with its 90% interval.
