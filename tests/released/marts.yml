# Each released mart's columns in order, each table macro's arguments, and the Jinja macros.
# The releases are aec92a4 and c5a1975. Add to it at a release, and never remove.
columns:
  back_tests: [check_name varchar, sample varchar, segment varchar, level varchar, actual double,
    expected double, std_error double, status varchar, row_count bigint, level_order integer]
  balance: [sample varchar, actual_loss double, unadjusted_expected_loss double, adjustment double,
    expected_loss double, actual_over_expected double, is_balanced boolean]
  build_info: [build_id varchar, format_version integer, book_name varchar, currency varchar, policies_hash
      varchar, claims_hash varchar, settings_hash varchar, code_hash varchar, versions varchar, seed
      integer, valuation_date date]
  cap_sensitivity: [setting varchar, cap double, slot varchar, candidate integer, model varchar, is_chosen
      boolean, metric varchar, holdout_score double, holdout_gap double, holdout_gap_std_error double,
    mse double, mae double, correlation double, lift double, rate_lift double, gini double, actual_over_expected
      double]
  coefficient_curves: [slot varchar, basis varchar, candidate integer, model varchar, is_published
      boolean, factor varchar, level varchar, base_level varchar, quantile_level double, estimate
      double, std_error double, lower_bound double, upper_bound double]
  data_quality: [check_name varchar, row_count bigint, amount double, action varchar]
  data_quality_rows: [check_name varchar, policy_id varchar, claim_id varchar, amount double, file_row
      bigint]
  decile_lift: [slot varchar, basis varchar, candidate integer, model varchar, is_published boolean,
    ranking varchar, decile integer, volume double, actual double, expected double, lift double, capture
      double]
  deductible_credits: [segment varchar, level varchar, deductible double, credit double, eliminated_loss
      double, ground_up_loss double, level_order integer]
  development_factors: [peril varchar, measure varchar, age_months integer, first_loss_date date,
    last_loss_date date, age_to_age double, to_ultimate double, source varchar, claims bigint, largest_change
      double]
  dislocation: [scenario varchar, is_rebased boolean, band varchar, policy_count bigint, exposure
      double, charged_premium double, indicated_premium double, band_order integer]
  double_lift: [slot varchar, basis varchar, candidate integer, model varchar, decile integer, volume
      double, actual double, expected double, published_expected double]
  exceedance_curves: [segment varchar, level varchar, curve varchar, return_period double, exceedance_prob
      double, amount double, observed_prob double, observed_above bigint, observed_claims bigint,
    level_order integer]
  expected_loss_at: [policy_id varchar, frequency double, mean_severity double, pure_premium double,
    is_limit_above_data boolean]
  experience_by_period: [period date, basis varchar, exposure double, observed_exposure double, claim_count
      bigint, developed_claim_count double, recorded_loss double, developed_loss double, trended_loss
      double, expected_claims double, expected_loss double, is_immature boolean]
  factor_importance: [slot varchar, basis varchar, model varchar, factor varchar, deviance_rise double,
    std_error double, share double, deviance double]
  ilf_curves: [segment varchar, level varchar, policy_limit double, limited_mean double, ilf double,
    basic_limit double, expected_claims double, limited_loss double, basic_limited_loss double, level_order
      integer, observed_ilf double, observed_loss double, observed_basic_loss double]
  implied_confidence: [segment varchar, level varchar, scenario varchar, premium double, confidence
      double, expected_loss double, tariff_expected_loss double, loading double, priced_share double,
    level_order integer]
  implied_confidence_at: [segment varchar, level varchar, premium double, confidence double, expected_loss
      double, tariff_expected_loss double, level_order integer]
  layer_costs: [segment varchar, level varchar, layer varchar, attachment double, layer_limit double,
    expected_cost double, expected_claims double, level_order integer, attachment_prob double, exhaustion_prob
      double, rate_on_line double, claim_attachment_prob double, claim_exhaustion_prob double, attaching_claims
      double, exhausting_claims double]
  limited_mean_at: [policy_id varchar, basis varchar, limited_mean double, exceedance_prob double]
  model_coefficients: [slot varchar, basis varchar, candidate integer, model varchar, is_published
      boolean, factor varchar, level varchar, base_level varchar, quantile_level double, basis_function
      varchar, estimate double, std_error double, p_value double, status varchar]
  model_leaderboard: [slot varchar, basis varchar, candidate integer, model varchar, is_published
      boolean, blend_weight double, metric varchar, training_rows bigint, cv_score double, cv_score_std_error
      double, cv_gap double, cv_gap_std_error double, holdout_rows bigint, holdout_score double, holdout_score_std_error
      double, holdout_gap double, holdout_gap_std_error double, note varchar, mse double, mae double,
    correlation double, lift double, rate_lift double, gini double, actual_over_expected double, options
      varchar]
  model_parameters: [slot varchar, basis varchar, candidate integer, model varchar, is_published boolean,
    parameter varchar, value double]
  one_ways: [factor varchar, level varchar, sample varchar, exposure double, claim_count bigint, actual_loss
      double, expected_claims double, expected_loss double, frequency double, expected_frequency double,
    severity double, expected_severity double, actual_over_expected double, level_order integer]
  peril_back_tests: [peril varchar, check_name varchar, sample varchar, segment varchar, level varchar,
    actual double, expected double, std_error double, status varchar, row_count bigint, level_order
      integer]
  peril_factor_importance: [peril varchar, slot varchar, basis varchar, model varchar, factor varchar,
    deviance_rise double, std_error double, share double, deviance double]
  peril_leaderboard: [peril varchar, slot varchar, basis varchar, candidate integer, model varchar,
    is_published boolean, blend_weight double, metric varchar, training_rows bigint, cv_score double,
    cv_score_std_error double, cv_gap double, cv_gap_std_error double, holdout_rows bigint, holdout_score
      double, holdout_score_std_error double, holdout_gap double, holdout_gap_std_error double, note
      varchar, mse double, mae double, correlation double, lift double, rate_lift double, gini double,
    actual_over_expected double, options varchar]
  peril_parameters: [peril varchar, slot varchar, basis varchar, candidate integer, model varchar,
    is_published boolean, parameter varchar, value double]
  peril_rating_table: [peril varchar, slot varchar, basis varchar, candidate integer, model varchar,
    is_published boolean, factor varchar, kind varchar, level varchar, priced_as varchar, is_base
      boolean, relativity double, lower_bound double, upper_bound double, base_value double, min_value
      double, max_value double, link varchar, shift double, factor_1 varchar, level_1 varchar, lower_1
      double, upper_1 double, factor_2 varchar, level_2 varchar, lower_2 double, upper_2 double]
  peril_smooth_effects: [peril varchar, slot varchar, basis varchar, candidate integer, model varchar,
    is_published boolean, factor varchar, value double, relativity double, lower_bound double, upper_bound
      double, base_value double]
  peril_thin_segments: [peril varchar, segment varchar, level varchar, alpha double, claim_count bigint,
    is_too_small boolean, radius double, intercept_correction double, policy_count bigint, level_order
      integer]
  perils: [peril varchar, exposure double, expected_loss double, actual_loss double, training_claims
      bigint, is_simple boolean, smallest_deductible double, largest_limit double, training_actual_over_expected
      double, holdout_actual_over_expected double, adjustment double, is_balanced boolean, share_beyond_data
      double]
  policies: [policy_id varchar, exposure double, claim_count bigint, claim_amount double, is_modelled
      boolean, is_holdout boolean, charged_premium double, policy_date date]
  policy_breakdown: [policy_id varchar, step_order integer, step varchar, level varchar, relativity
      double, amount double, premium double]
  policy_expected_loss: [policy_id varchar, frequency double, no_claim_prob double, mean_severity
      double, pure_premium double, has_missing_factor boolean, has_pooled_level boolean, has_unseen_level
      boolean, is_outside_training_range boolean, dispersion double, has_simple_peril boolean, is_limit_above_data
      boolean]
  policy_expectile_premiums: [policy_id varchar, scenario varchar, tau double, gamma double, tau_i
      double, expectile double, pure_premium double, safety_loading double, premium double, is_fallback
      boolean, is_below_pure_premium boolean]
  policy_expectiles: [policy_id varchar, basis varchar, alpha double, expectile double]
  policy_implied_confidence: [policy_id varchar, scenario varchar, premium double, confidence double]
  policy_implied_confidence_at: [policy_id varchar, premium double, confidence double]
  policy_intervals: [policy_id varchar, basis varchar, coverage double, lower_bound double, upper_bound
      double]
  policy_peril_expected_loss: [policy_id varchar, peril varchar, frequency double, mean_severity double,
    pure_premium double, deductible double, policy_limit double, is_simple boolean]
  policy_periods: [policy_id varchar, policy_number varchar, start_date date, end_date date, exposure
      double, observed_exposure double]
  policy_premiums: [policy_id varchar, scenario varchar, tau double, gamma double, no_claim_prob double,
    tau_i double, severity_quantile double, pure_premium double, safety_loading double, premium double,
    is_fallback boolean, is_below_pure_premium boolean]
  policy_reserve_quantiles: [policy_id varchar, alpha double, book_quantile double, robust_quantile
      double, chosen_quantile double, chosen_tvar double, robust_large_loss_loading double, segment
      varchar, level varchar, is_thin boolean, is_too_small boolean]
  policy_segments: [policy_id varchar, segment varchar, level varchar]
  policy_tail_risk: [policy_id varchar, basis varchar, alpha double, var double, tvar double, large_loss_loading
      double]
  policy_tariff: [policy_id varchar, technical_premium double, tariff_premium double, commercial_premium
      double, indicated_premium double, charged_premium double]
  portfolio_risk: [segment varchar, level varchar, alpha double, expected_loss double, var double,
    tvar double, margin double, tvar_margin double, is_capital_level boolean, is_risk_adjustment_level
      boolean, standalone_var double, standalone_tvar double, var_diversification double, tvar_diversification
      double, tariff_expected_loss double, grid_mean double, expected_claims double, frequency_shock
      double, level_order integer, total_shock double]
  premiums_at: [policy_id varchar, tau double, gamma double, no_claim_prob double, tau_i double, severity_quantile
      double, pure_premium double, safety_loading double, premium double, is_fallback boolean, is_below_pure_premium
      boolean]
  quantile_calibration: [segment varchar, level varchar, basis varchar, alpha double, claim_count
      bigint, share_below double, share_at_or_below double, std_error double, pinball_loss double,
    below_count bigint, at_or_below_count bigint, pinball_total double, level_order integer]
  rating_table: [slot varchar, basis varchar, candidate integer, model varchar, is_published boolean,
    factor varchar, kind varchar, level varchar, priced_as varchar, is_base boolean, relativity double,
    lower_bound double, upper_bound double, base_value double, min_value double, max_value double,
    link varchar, shift double, factor_1 varchar, level_1 varchar, lower_1 double, upper_1 double,
    factor_2 varchar, level_2 varchar, lower_2 double, upper_2 double]
  scenarios: [scenario varchar, tau double, gamma double, expected_loss double, premium double, fallback_share
      double, loading double, target_loading double, floor_at_pure_premium boolean, policy_count bigint,
    fallback_count bigint, below_pure_premium_count bigint]
  segment_dislocation: [segment varchar, level varchar, scenario varchar, policy_count bigint, exposure
      double, charged_premium double, indicated_premium double, rebased_premium double, change double,
    rebased_change double, level_order integer]
  segment_peril_losses: [segment varchar, level varchar, peril varchar, exposure double, expected_loss
      double, actual_loss double, expected_claims double, claim_count bigint, level_order integer]
  segment_premiums: [segment varchar, level varchar, scenario varchar, exposure double, expected_loss
      double, premium double, actual_loss double, charged_premium double, policy_count bigint, claim_count
      bigint, fallback_count bigint, below_pure_premium_count bigint, level_order integer]
  segment_tail_risk: [segment varchar, level varchar, basis varchar, alpha double, var double, tvar
      double, large_loss_loading double, weight double, weighted_var double, weighted_tvar double,
    weighted_large_loss_loading double, level_order integer]
  severity_at: [policy_id varchar, basis varchar, quantile double, tvar double]
  severity_diagnostics: [basis varchar, tail_start double, threshold double, tail_shape double, curve_mean
      double, model_mean double, share_at_shape_bound double, crossing_share double, single_claims
      bigint, totals_of_several bigint]
  smooth_effects: [slot varchar, basis varchar, candidate integer, model varchar, is_published boolean,
    factor varchar, value double, relativity double, lower_bound double, upper_bound double, base_value
      double]
  tail_qq: [basis varchar, rank bigint, theoretical double, observed double, amount double, is_capped
      boolean]
  tail_uncertainty: [figure varchar, parameter double, estimate double, lower_bound double, upper_bound
      double, is_at_shape_bound boolean]
  tariff_summary: [scenario varchar, base_rate double, one_way_tables bigint, two_way_tables bigint,
    mean_distance double, high_distance double, technical_deviance double, tariff_deviance double,
    deviance_gap_std_error double, technical_premium double, tariff_premium double, indicated_premium
      double, commercial_premium double, indicated_rate_change double, capped_rate_change double,
    policies_at_minimum bigint, policies_capped bigint]
  tariff_tables: [table_name varchar, factor_1 varchar, level_1 varchar, lower_1 double, upper_1 double,
    factor_2 varchar, level_2 varchar, lower_2 double, upper_2 double, relativity double, exposure
      double, is_default boolean, table_order integer, cell_id integer]
  thin_segments: [segment varchar, level varchar, alpha double, claim_count bigint, is_too_small boolean,
    radius double, intercept_correction double, policy_count bigint, level_order integer]
  threshold_stability: [basis varchar, threshold_level double, threshold double, excess_count bigint,
    shape double, shape_std_error double, published_shape double]
  trends: [measure varchar, yearly_rate double, std_error double, applied_rate double, claims bigint,
    mean_loss_date date, trended_to date]
  wald_tests: [slot varchar, basis varchar, candidate integer, model varchar, is_published boolean,
    quantile_level double, kind varchar, term varchar, statistic double, degrees_of_freedom integer,
    p_value double]
arguments: {expected_loss_at: 'deductible, policy_limit', implied_confidence_at: loading, limited_mean_at: amount,
  policy_implied_confidence_at: loading, premiums_at: 'tau, gamma, floor_at_pure_premium := false',
  severity_at: level}
jinja_macros: [book_factors, book_layout, book_segments, candidate_records, capped_tail_stop_loss,
  chance_of_any, check_and_describe, checked_argument, curve_exceedance, curve_limited_mean, curve_mean,
  curve_mean_beyond, curve_quantile, curve_stop_loss, curve_tvar, curves_on_grids, drop_earlier_relation,
  effect_records, exact_sum, expectile_step, generate_schema_name, holdout_figures, input_error, is_own_warehouse,
  knot_weights, less_beyond_the_cap, level_given_a_claim, listed_scenarios, loaded_premiums, loss_exceedance,
  loss_stop_loss, mismatches, paid_between, piece_at, piece_holding, pieces_by_step, policy_confidence,
  premium_columns, quality_checks, quantile_premiums, quote_name, quote_text, ref, solved_gammas,
  stop_loss_at_level, sum_by_segment, tail_exceedance, tail_excess_at, tail_mean_excess, tail_risk,
  tail_stop_loss, total, weights_above, whole_limited_mean, with_far_tail, with_total_confidence]
jinja_arguments:
  capped_tail_stop_loss: [excess]
  chance_of_any: [expected, shock]
  curve_exceedance: [amount]
  curve_limited_mean: [amount]
  curve_mean: []
  curve_mean_beyond: [amount]
  curve_quantile: [level, piece=]
  curve_stop_loss: [amount]
  curve_tvar: [level, quantile, claim_prob=]
  curves_on_grids: [predicted, grids, carried=, with_weights_above=]
  expectile_step: [level, guess]
  knot_weights: [levels]
  less_beyond_the_cap: [stop_loss]
  level_given_a_claim: [confidence, no_claim_prob]
  loaded_premiums: [risks, measure]
  loss_exceedance: [amount]
  loss_stop_loss: [amount]
  paid_between: [curves, bottom, top]
  piece_at: [level]
  piece_holding: [value, edges]
  pieces_by_step: [levels]
  policy_confidence: [premium, no_claim_prob]
  premium_columns: [premiums]
  quantile_premiums: [terms, expected_loss, curves]
  solved_gammas: [premiums, measure]
  stop_loss_at_level: [level, quantile, piece]
  tail_exceedance: [excess, part=]
  tail_excess_at: [level]
  tail_mean_excess: [excess, part=]
  tail_risk: [basis, alphas]
  tail_stop_loss: [excess, part=]
  weights_above: [levels]
  whole_limited_mean: [excess]
  with_far_tail: [curves]
  with_total_confidence: [premiums]
