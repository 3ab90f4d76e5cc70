# What was released, by module. In a signature, `=` marks an argument with a default. A name has an
# entry for each signature that was released.
# The releases are aec92a4 and c5a1975. Add to it at a release, and never remove.
quantariff: [__version__]
quantariff.book: [Book, load_book, load_book(path)]
quantariff.book.factors: [RESERVED_NAMES, FactorColumn(column name published_name kind is_segment),
  factor_columns(book)]
quantariff.book.files: [DELIMITER_NAMES, DECIMAL_NAMES, DataFile, DataFile.how_to_set(key value),
  Policies, Claims]
quantariff.book.loading: [TextLoader(stream), TextLoader.compose_node(parent index), TextLoader.construct_mapping(node
    deep=), load_book(path), data_file(path options)]
quantariff.book.model_choices: [Candidate, FINITE, Models, Models.is_two_stage, Models.entries, Models.expand_shorthand(given),
  checked_candidate(slot entry)]
quantariff.book.optional_outputs: [Expectiles, Intervals, Sensitivity, switch(given)]
quantariff.book.portfolio: [Date, Inflation, Portfolio]
quantariff.book.resources: [Resources, Resources.limit_database(connection), Resources.limit_fits()]
quantariff.book.schema: [DEFAULT_HOLDOUT_FRACTION, CHARGED, Factor, Factor.expand_shorthand(given),
  Cleaning, Holdout, Holdout.expand_shorthand(given), Curve, Scenario, Limits, Layer, Book, Book.is_claims_only,
  Book.has_claim_rows, Book.named_models, Book.risk_file]
quantariff.book.section: [Section, Section.expand_shorthand(given), as_list(given), require_distinct(names
    what), Text, Columns, Probability, Amount]
quantariff.book.thin_segments: [WDRQR_OPTIONS, ThinSegments, ThinSegments.options, ThinSegments.expand_shorthand(given)]
quantariff.builds.building: [build(book_path warehouse= on_step= reuse=)]
quantariff.builds.verifying: [verify(warehouse= book_path= on_step= on_change=)]
quantariff.cautions: [MEANS_DISAGREE_ABOVE, MOVES_CONFIDENCE_ABOVE, LARGE_ADJUSTMENT, cautions(connection)]
quantariff.cli: [FILE_FLAGS, main(arguments=)]
quantariff.demo: [DEMO_NAME, POLICY_COUNT, TAIL_SHAPE, MEAN_OVER_MEDIAN, CATEGORICAL_FACTORS, BOOK_FILE,
  write_demo_book(folder policy_count= seed=), generate(policy_count= seed=)]
quantariff.drafting: [draft_book, draft_book(main claims folder)]
quantariff.drafting.book_text: [KINDS, WITHOUT, ENDING, draft_book(main claims folder)]
quantariff.drafting.factors: [SPLIT, IDENTIFIER, AFTER_A_CLAIM, CODE, MOST_CATEGORY_CODES, LEAK_ABOVE,
  Verdict(kind reason), judge(column file amounts)]
quantariff.drafting.profiles: [Numbers, Holds, MOSTLY, DATES_TRIED, Profile(name holds text has_leading_zeros),
  Profile.distinct, Profile.is_unique, Profile.words, FileProfile(file), FileProfile.read(kinds),
  FileProfile.numbers]
quantariff.drafting.roles: [CLAIM, COUNT, NAMES, HISTORY, LONGEST_EXPOSURE, FITS, guess(role file
    taken), lone_amount(file taken), link(policies claims)]
quantariff.errors: [MOST_CHOICES_LISTED, InputError, BuildError, suggest(unknown known), missing_extra(name
    package=)]
quantariff.estimators: [CatBoostFrequency, CatBoostLoss, CatBoostQuantiles, CatBoostSeverity, EmpiricalQuantiles,
  ExposureLogit, ExtremeQuantileNetwork, FitError, ForestQuantiles, GammaGAM, GammaGLM, GeneralizedParetoTail,
  LinearQuantiles, LognormalQuantiles, MeanBlend, NegativeBinomialGLM, NeuralQuantiles, ParametricQuantiles,
  PoissonGAM, PoissonGLM, QuantileBlend, SplineGLM, TweedieGLM, WassersteinQuantileRegressor, WassersteinQuantiles,
  XGBoostFrequency, XGBoostLoss, XGBoostQuantiles, XGBoostSeverity, CatBoostFrequency(depth= learning_rate=
    iterations= early_stopping_rounds= monotone= start= random_state=), CatBoostFrequency.fit(X y
    exposure= folds= gam= offset=), CatBoostFrequency.predict(X offset=), CatBoostFrequency.boosters_,
  CatBoostFrequency.member_count_, CatBoostFrequency.start_, CatBoostFrequency.log_level_, CatBoostFrequency.columns_,
  CatBoostFrequency.parameters_, CatBoostFrequency.out_of_fold_, CatBoostFrequency.scales_, CatBoostFrequency.n_features_in_,
  CatBoostFrequency.law_, CatBoostLoss(depth= learning_rate= iterations= early_stopping_rounds= monotone=
    start= random_state=), CatBoostLoss.fit(X y exposure= folds= offset=), CatBoostLoss.predict(X
    offset=), CatBoostLoss.boosters_, CatBoostLoss.member_count_, CatBoostLoss.start_, CatBoostLoss.log_level_,
  CatBoostLoss.columns_, CatBoostLoss.parameters_, CatBoostLoss.out_of_fold_, CatBoostLoss.scales_,
  CatBoostLoss.n_features_in_, CatBoostQuantiles(levels= depth= learning_rate= iterations= early_stopping_rounds=
    random_state=), CatBoostQuantiles.fit(X y folds=), CatBoostQuantiles.predict(X), CatBoostQuantiles.boosters_,
  CatBoostQuantiles.columns_, CatBoostQuantiles.log_median_, CatBoostQuantiles.flat_quantiles_, CatBoostQuantiles.out_of_fold_,
  CatBoostQuantiles.n_features_in_, CatBoostSeverity(depth= learning_rate= iterations= early_stopping_rounds=
    monotone= start= random_state=), CatBoostSeverity.fit(X y sample_weight= folds= gam= offset=),
  CatBoostSeverity.predict(X offset=), CatBoostSeverity.boosters_, CatBoostSeverity.member_count_,
  CatBoostSeverity.start_, CatBoostSeverity.log_level_, CatBoostSeverity.columns_, CatBoostSeverity.parameters_,
  CatBoostSeverity.out_of_fold_, CatBoostSeverity.scales_, CatBoostSeverity.n_features_in_, CensoredLossLaw(flexible=),
  CensoredLossLaw.fit(X y deductible= censored=), CensoredLossLaw.design_, CensoredLossLaw.splines_,
  CensoredLossLaw.coef_, CensoredLossLaw.log_median_, CensoredLossLaw.baseline_, EmpiricalQuantiles(levels=),
  EmpiricalQuantiles.fit(X y), EmpiricalQuantiles.predict(X), EmpiricalQuantiles.quantiles_, EmpiricalQuantiles.n_features_in_,
  ExposureLogit(base_levels= scaling= monotone= interactions=), ExposureLogit.fit(X y exposure= offset=),
  ExposureLogit.predict(X offset=), ExposureLogit.intercept_, ExposureLogit.coef_, ExposureLogit.design_,
  ExposureLogit.inference_, ExposureLogit.scales_, ExposureLogit.n_features_in_, ExtremeQuantileNetwork(max_shape=
    constant_shape= width= learning_rate= steps= random_state=), ExtremeQuantileNetwork.fit(X y threshold
    censored= lower_threshold= folds=), ExtremeQuantileNetwork.predict(X threshold lower_threshold=),
  ExtremeQuantileNetwork.ensemble_, ExtremeQuantileNetwork.note_, ExtremeQuantileNetwork.out_of_fold_,
  ExtremeQuantileNetwork.n_features_in_, FlatFrequency(), FlatFrequency.fit(X y exposure= offset=),
  FlatFrequency.predict(X offset=), FlatFrequency.mean_, FlatFrequency.parameters_, FlatFrequency.scales_,
  FlatFrequency.n_features_in_, FlatFrequency.law_, FlatSeverity(), FlatSeverity.fit(X y sample_weight=
    offset=), FlatSeverity.predict(X offset=), FlatSeverity.mean_, FlatSeverity.parameters_, FlatSeverity.scales_,
  FlatSeverity.n_features_in_, ForestQuantiles(levels= trees= min_leaf_claims= random_state=), ForestQuantiles.fit(X
    y), ForestQuantiles.predict(X), ForestQuantiles.trees_, ForestQuantiles.amounts_, ForestQuantiles.design_,
  ForestQuantiles.n_features_in_, GammaGAM(knots= steps= monotone= interactions=), GammaGAM.fit(X
    y sample_weight= folds= offset=), GammaGAM.predict(X offset=), GammaGAM.model_, GammaGAM.ridge_,
  GammaGAM.covariance_, GammaGAM.parameters_, GammaGAM.out_of_fold_, GammaGAM.log_means_by_fold_,
  GammaGAM.scales_, GammaGAM.n_features_in_, GammaGLM(base_levels= scaling= monotone= interactions=),
  GammaGLM.fit(X y sample_weight= offset=), GammaGLM.predict(X offset=), GammaGLM.intercept_, GammaGLM.coef_,
  GammaGLM.design_, GammaGLM.inference_, GammaGLM.scales_, GammaGLM.n_features_in_, GeneralizedParetoTail(max_shape=),
  GeneralizedParetoTail.fit(X y threshold censored=), GeneralizedParetoTail.predict(X threshold lower_threshold=),
  GeneralizedParetoTail.shape_, GeneralizedParetoTail.scale_, GeneralizedParetoTail.elasticity_, GeneralizedParetoTail.reference_threshold_,
  GeneralizedParetoTail.n_features_in_, LinearQuantiles(levels= base_levels=), LinearQuantiles.fit(X
    y), LinearQuantiles.predict(X), LinearQuantiles.intercept_, LinearQuantiles.coef_, LinearQuantiles.design_,
  LinearQuantiles.inference_, LinearQuantiles.n_features_in_, LognormalQuantiles(levels=), LognormalQuantiles.fit(X
    y), LognormalQuantiles.predict(X), LognormalQuantiles.mean_coef_, LognormalQuantiles.log_spread_coef_,
  LognormalQuantiles.design_, LognormalQuantiles.n_features_in_, MeanBlend(power=), MeanBlend.fit(members
    y sample_weight), MeanBlend.weights_, MeanBlend.scale_, NegativeBinomialGLM(base_levels= scaling=
    monotone= interactions=), NegativeBinomialGLM.fit(X y exposure= offset=), NegativeBinomialGLM.predict(X
    offset=), NegativeBinomialGLM.dispersion_, NegativeBinomialGLM.parameters_, NegativeBinomialGLM.intercept_,
  NegativeBinomialGLM.coef_, NegativeBinomialGLM.design_, NegativeBinomialGLM.inference_, NegativeBinomialGLM.scales_,
  NegativeBinomialGLM.n_features_in_, NegativeBinomialGLM.law_, NeuralQuantiles(levels= width= learning_rate=
    steps= random_state=), NeuralQuantiles.fit(X y folds=), NeuralQuantiles.predict(X), NeuralQuantiles.networks_,
  NeuralQuantiles.flat_quantiles_, NeuralQuantiles.log_median_, NeuralQuantiles.design_, NeuralQuantiles.out_of_fold_,
  NeuralQuantiles.n_features_in_, ParametricQuantiles(levels= basis= degree= base_levels=), ParametricQuantiles.fit(X
    y), ParametricQuantiles.predict(X), ParametricQuantiles.intercept_, ParametricQuantiles.coef_,
  ParametricQuantiles.design_, ParametricQuantiles.crossing_share_, ParametricQuantiles.inference_,
  ParametricQuantiles.n_features_in_, PoissonGAM(knots= steps= monotone= interactions=), PoissonGAM.fit(X
    y exposure= folds= offset=), PoissonGAM.predict(X offset=), PoissonGAM.model_, PoissonGAM.ridge_,
  PoissonGAM.covariance_, PoissonGAM.parameters_, PoissonGAM.out_of_fold_, PoissonGAM.log_means_by_fold_,
  PoissonGAM.scales_, PoissonGAM.n_features_in_, PoissonGAM.law_, PoissonGLM(base_levels= scaling=
    monotone= interactions=), PoissonGLM.fit(X y exposure= folds= offset=), PoissonGLM.predict(X offset=),
  PoissonGLM.out_of_fold_, PoissonGLM.intercept_, PoissonGLM.coef_, PoissonGLM.design_, PoissonGLM.inference_,
  PoissonGLM.scales_, PoissonGLM.n_features_in_, PoissonGLM.law_, QuantileBlend(levels=), QuantileBlend.fit(members
    y), QuantileBlend.weights_, QuantileBlend.log_shifts_, SplineGLM(degrees_of_freedom= base_levels=
    scaling= monotone= interactions=), SplineGLM.fit(X y exposure= folds= offset=), SplineGLM.predict(X
    offset=), SplineGLM.out_of_fold_, SplineGLM.intercept_, SplineGLM.coef_, SplineGLM.design_, SplineGLM.inference_,
  SplineGLM.scales_, SplineGLM.n_features_in_, SplineGLM.law_, TablesFrequency(two_way= bands= monotone=
    interactions= logged= random_state=), TablesFrequency.fit(X y exposure= folds= offset=), TablesFrequency.predict(X
    offset=), TablesFrequency.product_, TablesFrequency.columns_, TablesFrequency.parameters_, TablesFrequency.scales_,
  TablesFrequency.n_features_in_, TablesFrequency.law_, TablesSeverity(two_way= bands= monotone= interactions=
    logged= random_state=), TablesSeverity.fit(X y sample_weight= folds= offset=), TablesSeverity.predict(X
    offset=), TablesSeverity.product_, TablesSeverity.columns_, TablesSeverity.parameters_, TablesSeverity.scales_,
  TablesSeverity.n_features_in_, TweedieGLM(power= base_levels= scaling= monotone= interactions=),
  TweedieGLM.fit(X y exposure= offset=), TweedieGLM.predict(X offset=), TweedieGLM.power_, TweedieGLM.parameters_,
  TweedieGLM.intercept_, TweedieGLM.coef_, TweedieGLM.design_, TweedieGLM.inference_, TweedieGLM.scales_,
  TweedieGLM.n_features_in_, WassersteinQuantileRegressor(quantile= radius= order= standardize= move_response=
    base_levels= random_state=), WassersteinQuantileRegressor.fit(X y years= folds=), WassersteinQuantileRegressor.predict(X),
  WassersteinQuantileRegressor.intercept_, WassersteinQuantileRegressor.coef_, WassersteinQuantileRegressor.intercept_correction_,
  WassersteinQuantileRegressor.worst_case_loss_, WassersteinQuantileRegressor.radius_, WassersteinQuantileRegressor.design_,
  WassersteinQuantileRegressor.inference_, WassersteinQuantileRegressor.n_features_in_, WassersteinQuantiles(levels=
    radius= order= move_response= base_levels= random_state= scaling=), WassersteinQuantiles.fit(X
    y years= folds=), WassersteinQuantiles.predict(X), WassersteinQuantiles.radius_, WassersteinQuantiles.intercept_correction_,
  WassersteinQuantiles.intercept_, WassersteinQuantiles.coef_, WassersteinQuantiles.design_, WassersteinQuantiles.inference_,
  WassersteinQuantiles.n_features_in_, XGBoostFrequency(depth= learning_rate= iterations= early_stopping_rounds=
    monotone= start= random_state=), XGBoostFrequency.fit(X y exposure= folds= gam= offset=), XGBoostFrequency.predict(X
    offset=), XGBoostFrequency.boosters_, XGBoostFrequency.member_count_, XGBoostFrequency.start_,
  XGBoostFrequency.log_level_, XGBoostFrequency.columns_, XGBoostFrequency.parameters_, XGBoostFrequency.out_of_fold_,
  XGBoostFrequency.scales_, XGBoostFrequency.n_features_in_, XGBoostFrequency.law_, XGBoostLoss(depth=
    learning_rate= iterations= early_stopping_rounds= monotone= start= random_state=), XGBoostLoss.fit(X
    y exposure= folds= offset=), XGBoostLoss.predict(X offset=), XGBoostLoss.boosters_, XGBoostLoss.member_count_,
  XGBoostLoss.start_, XGBoostLoss.log_level_, XGBoostLoss.columns_, XGBoostLoss.parameters_, XGBoostLoss.out_of_fold_,
  XGBoostLoss.scales_, XGBoostLoss.n_features_in_, XGBoostQuantiles(levels= depth= learning_rate=
    iterations= early_stopping_rounds= random_state=), XGBoostQuantiles.fit(X y folds=), XGBoostQuantiles.predict(X),
  XGBoostQuantiles.boosters_, XGBoostQuantiles.columns_, XGBoostQuantiles.log_median_, XGBoostQuantiles.flat_quantiles_,
  XGBoostQuantiles.out_of_fold_, XGBoostQuantiles.n_features_in_, XGBoostSeverity(depth= learning_rate=
    iterations= early_stopping_rounds= monotone= start= random_state=), XGBoostSeverity.fit(X y sample_weight=
    folds= gam= offset=), XGBoostSeverity.predict(X offset=), XGBoostSeverity.boosters_, XGBoostSeverity.member_count_,
  XGBoostSeverity.start_, XGBoostSeverity.log_level_, XGBoostSeverity.columns_, XGBoostSeverity.parameters_,
  XGBoostSeverity.out_of_fold_, XGBoostSeverity.scales_, XGBoostSeverity.n_features_in_]
quantariff.estimators.additive: [MOST_STEPPED_VALUES, ROWS_FOR_EACH_STEP, MOST_CODES, AdditiveTerm(column
    knots stepped_values), AdditiveTerm.learn(column table knot_count has_steps), AdditiveTerm.group_sizes,
  AdditiveTerm.basis(values), AdditiveModel(terms coefficients), AdditiveModel.log_mean(table), AdditiveModel.matrix(table),
  CodedRows(bases codes), CodedRows.of(terms table most_codes=), CodedRows.times(coefficients), CodedRows.transposed_times(values),
  CodedRows.gram(weight), CodedRows.take(rows)]
quantariff.estimators.base: [Floats, Features, Arguments, Item, Result, FitError, as_table(X), as_vector(values
    name rows sign=), single_threaded(function), side_by_side(function items)]
quantariff.estimators.blend: [WEIGHT_STEPS, QuantileBlend(levels=), QuantileBlend.fit(members y),
  QuantileBlend.combine(members)]
quantariff.estimators.boosted_means: [Direction, CLAIM_FREE_ROWS_FOR_EACH_CLAIM, FEWEST_CLAIM_FREE_ROWS,
  SHORTEST_ROUND, WORTHWHILE_GAIN, BoostingRows(frame target weight start), Member(training stopping),
  BoostedMean(depth= learning_rate= iterations= early_stopping_rounds= monotone= start= random_state=),
  BoostedMean.predict(X), BoostedMean.fit_response(response folds gam), BoostedFrequency(depth= learning_rate=
    iterations= early_stopping_rounds= monotone= start= random_state=), BoostedFrequency.fit(X y exposure=
    folds= gam=), BoostedSeverity(depth= learning_rate= iterations= early_stopping_rounds= monotone=
    start= random_state=), BoostedSeverity.fit(X y sample_weight= folds= gam=), BoostedLoss(depth=
    learning_rate= iterations= early_stopping_rounds= monotone= start= random_state=), BoostedLoss.fit(X
    y exposure= folds=)]
quantariff.estimators.boosted_quantiles: [BoostedQuantiles(levels= depth= learning_rate= iterations=
    early_stopping_rounds= random_state=), BoostedQuantiles.fit(X y folds=), BoostedQuantiles.predict_unsorted(X)]
quantariff.estimators.boosting: [Depth, LearningRate, Rounds, CATBOOST_SETTINGS, as_frame(columns
    table), can_split(frame target), catboost_pool(frame target= **rows), catboost_bytes(booster),
  catboost_total(boosters frame), xgboost_library(), xgboost_total(boosters frame **rows)]
quantariff.estimators.catboost_means: [PRIOR_CLAIMS, CatBoostMean(depth= learning_rate= iterations=
    early_stopping_rounds= monotone= start= random_state=), CatBoostFrequency(depth= learning_rate=
    iterations= early_stopping_rounds= monotone= start= random_state=), CatBoostSeverity(depth= learning_rate=
    iterations= early_stopping_rounds= monotone= start= random_state=), CatBoostLoss(depth= learning_rate=
    iterations= early_stopping_rounds= monotone= start= random_state=)]
quantariff.estimators.catboost_quantiles: [CatBoostQuantiles(levels= depth= learning_rate= iterations=
    early_stopping_rounds= random_state=)]
quantariff.estimators.check_loss: [FEWEST_ROWS_FOR_A_LEVEL, ROWS_PER_COEFFICIENT, FEWEST_ROWS_BEYOND_FOR_AN_ERROR,
  minimise_check_loss(matrix y levels), require_enough_rows(design rows per_term=), density_at_zero(residuals
    level), normal_density(z)]
quantariff.estimators.conformal: [ROUNDING_MARGIN, conformal_margin(pairs y coverage), widen(pairs
    margin)]
quantariff.estimators.design: [REDUNDANT_BELOW, DENSE_UP_TO_PRODUCTS, ROWS_FOR_EACH_KNOT, Term(factor
    level= centre= spread= knot=), Design(columns base_levels terms thin_terms redundant_terms knots=),
  Design.learn(table base_levels= weight= fewest_rows=), Design.of_every_level(table), Design.with_splines(table
    guide degrees_of_freedom), Design.of_full_rank(table), Design.matrix(table), Design.to_natural_units(),
  Design.from_natural_units(), Design.linear_predictor(table intercept slopes), independent_columns(matrix),
  weighted_gram(matrix weight)]
quantariff.estimators.deviance: [deviances(y mean power)]
quantariff.estimators.empirical: [EmpiricalQuantiles(levels=), EmpiricalQuantiles.fit(X y), EmpiricalQuantiles.predict_unsorted(X)]
quantariff.estimators.encoding: [UNSEEN, Column(name levels), Column.encode(table), learn_columns(table)]
quantariff.estimators.eqrn: [FEWEST_EXCESSES, THRESHOLD_INPUT, BATCH_ROWS, SHAPE_PACE, SCALE_AND_SHAPE_SPARSITY,
  PooledTail(relative_scale reference elasticity shape), Ensemble(starts design= networks= is_over_lower_threshold=),
  ExtremeQuantileNetwork(max_shape= constant_shape= width= learning_rate= steps= random_state=), ExtremeQuantileNetwork.fit(X
    y threshold censored= lower_threshold= folds=), ExtremeQuantileNetwork.predict(X threshold lower_threshold=)]
quantariff.estimators.fold_refits: [MOST_STEPS, NEAR_ENOUGH, LONGEST_STEP, Rows(*args **kwargs), Rows.times(coefficients),
  Rows.transposed_times(values), Rows.gram(weight), Rows.take(rows), SparseRows(matrix), SparseRows.times(coefficients),
  SparseRows.transposed_times(values), SparseRows.gram(weight), SparseRows.take(rows), without_each_fold(rows
    response solution ridge held)]
quantariff.estimators.folds: [DEFAULT_FOLDS, fold_masks(folds rows seed), centred_logs(amounts), left_out(by_member
    held)]
quantariff.estimators.forest_quantiles: [SUPPORT_POINTS, BATCH_ROWS, Tree(left right column cut training_leaves),
  Tree.leaves(X), ForestQuantiles(levels= trees= min_leaf_claims= random_state=), ForestQuantiles.fit(X
    y), ForestQuantiles.predict_unsorted(X)]
quantariff.estimators.gam: [PRECISION_RANGE, FIRST_PRECISION, TUNING_STEPS, UPDATES_FOR_EACH_STEP,
  MOST_STEPS, CONVERGED_BELOW, GAM(knots= steps=), GAM.predict(X), GAM.contrasts(rows base=), GAM.fit_response(response
    folds=), PoissonGAM(knots= steps=), PoissonGAM.fit(X y exposure= folds=), GammaGAM(knots= steps=),
  GammaGAM.fit(X y sample_weight= folds=)]
quantariff.estimators.glm: [SCORE_TOLERANCE, GLUM_TOLERANCE, POLISHING_STEPS, LogLinkGLM(base_levels=),
  LogLinkGLM.predict(X), PoissonGLM(base_levels=), PoissonGLM.fit(X y exposure= folds=), SplineGLM(degrees_of_freedom=
    base_levels=), GammaGLM(base_levels=), GammaGLM.fit(X y sample_weight=), solve_tweedie(matrix
    response), run_glum(matrix y family start= **rows), polished(matrix solution slopes volume)]
quantariff.estimators.gpd: [MIN_SHAPE, MAX_ELASTICITY, FEWEST_EXCESSES_FOR_A_SHAPE, TIE_TOLERANCE,
  WORST_LOSS, GeneralizedParetoTail(max_shape=), GeneralizedParetoTail.fit(X y threshold censored=),
  GeneralizedParetoTail.predict(X threshold), is_above(y threshold), excess_log_losses(y threshold
    scale shape censored=)]
quantariff.estimators.inference: [INTERCEPT, CONFIDENCE, Inference(design estimate covariance quantile_level=
    basis_functions= residual_freedom= is_derived=), Inference.of(design solution covariance **details),
  Inference.coefficients(), Inference.wald_tests(), sandwich(bread meat)]
quantariff.estimators.integrated_loss: [NODES, MOST_STEPS, GRADIENT_TOLERANCE, Rows, Point(solution
    loss row_scores gradient crossing_rows crossing_levels is_decreasing_somewhere), IntegratedLoss(matrix
    y basis), IntegratedLoss.minimise(), IntegratedLoss.at(solution), IntegratedLoss.hessian(point),
  IntegratedLoss.score_covariance(point)]
quantariff.estimators.linear: [LinearModel(base_levels=), LinearModel.contrasts(rows base=)]
quantariff.estimators.linear_quantiles: [LogLinearQuantiles(), LogLinearQuantiles.predict_unsorted(X),
  LinearQuantiles(levels= base_levels=), LinearQuantiles.fit(X y)]
quantariff.estimators.logit: [MOST_STEPS, GRADIENT_TOLERANCE, ROUNDING_SLACK, ExposureLogit(base_levels=),
  ExposureLogit.fit(X y exposure=), ExposureLogit.predict(X), ExposureLogit.no_claim_probability(X
    exposure=)]
quantariff.estimators.lognormal: [ROUNDS, PRIOR_UPDATES_PER_ROUND, STARTING_PRECISION, MOST_PRECISION,
  LognormalQuantiles(levels=), LognormalQuantiles.fit(X y), LognormalQuantiles.predict_unsorted(X),
  FactorPrior(factor_of_term), FactorPrior.solve(information score)]
quantariff.estimators.mean_blend: [MeanBlend(power=), MeanBlend.fit(members y sample_weight), MeanBlend.combine(members),
  limit_large_claims(X amounts)]
quantariff.estimators.means: [Response(table y weight power), Response.per_year(X y exposure power),
  Response.of_amounts(X y sample_weight), Response.mean, Response.score(fitted), Response.information(fitted),
  Response.slopes(fitted), Response.pearson(fitted), CountModel(), CountModel.predict(X), CountModel.expected_claims(X
    exposure=), CountModel.no_claim_probability(X exposure=), CountModel.zero_mass(expected_claims),
  Response(table y weight power offset=)]
quantariff.estimators.minimax: [TOLERANCES, Ball(radius order moves_response), Ball.rates(level),
  Ball.norm(slopes), Minimax(solution intercept_correction worst_case_loss), solve_minimax(matrix
    y level ball)]
quantariff.estimators.negative_binomial: [DISPERSION_RANGE, MOST_ROUNDS, NegativeBinomialGLM(base_levels=),
  NegativeBinomialGLM.fit(X y exposure=), NegativeBinomialGLM.zero_mass(expected_claims)]
quantariff.estimators.networks: [Tensor, RowLosses, STEPS_BETWEEN_CHECKS, PATIENCE, Training(width
    learning_rate steps seed batch_rows sparsity), Networks(layers), Networks.each_member(matrix),
  Adam(weights learning_rate), Adam.step(gradients), train_networks(matrix held outputs row_losses
    training)]
quantariff.estimators.neural_quantiles: [STRETCH_FUNCTIONS, NeuralQuantiles(levels= width= learning_rate=
    steps= random_state=), NeuralQuantiles.fit(X y folds=), NeuralQuantiles.predict_unsorted(X)]
quantariff.estimators.parametric_quantiles: [ParametricQuantiles(levels= basis= degree= base_levels=),
  ParametricQuantiles.fit(X y), ParametricQuantiles.predict_unsorted(X)]
quantariff.estimators.quantile_basis: [Family, Curve, BasisFunction(name value slope integral first_moment),
  Basis(families degree), Basis.value(t), Basis.slope(t), Basis.integral(t), UNBOUNDED]
quantariff.estimators.quantiles: [DEFAULT_LEVELS, QuantileModel(), QuantileModel.predict_unsorted(X),
  QuantileModel.predict(X), pinball_losses(y quantiles levels), pinball_loss(y quantiles levels)]
quantariff.estimators.radius: [Radius, SCHEDULE_CONSTANT, MOMENT_ORDER, CV_MULTIPLES, CV_FOLDS, FEWEST_ROWS_IN_A_YEAR,
  scheduled_radius(sample), cross_validated_radius(sample level ball folds seed), yearly_radius(sample
    order years), wasserstein_distance(first second order)]
quantariff.estimators.relativities: [Contrasts(estimate margin), Contrasts.of(matrix_of rows base
    coefficients covariance freedom=)]
quantariff.estimators.robust_sample: [FEATURE_SPREAD, RIDGE_PENALTIES, RobustFit(inference radius
    intercept_correction worst_case_loss), RobustSample(design table y standardize), RobustSample.solve(level
    ball), RobustSample.fit(level ball)]
quantariff.estimators.splines: [spline_knots(values count), natural_spline(knots at_knots values)]
quantariff.estimators.storage: [BYTES_AS_BASE64, to_json(estimator), from_json(estimator_class text)]
quantariff.estimators.tweedie: [TweediePower, POWER_RANGE, POWER_TOLERANCE, MOST_ROUNDS, SERIES_TERMS,
  TweedieGLM(power= base_levels=), TweedieGLM.fit(X y exposure=), log_series(y dispersion power)]
quantariff.estimators.wasserstein: [WassersteinQuantileRegressor(quantile= radius= order= standardize=
    move_response= base_levels= random_state=), WassersteinQuantileRegressor.fit(X y years= folds=),
  WassersteinQuantileRegressor.predict(X), WassersteinQuantiles(levels= radius= order= move_response=
    base_levels= random_state=), WassersteinQuantiles.fit(X y years= folds=)]
quantariff.estimators.xgboost_means: [XGBoostMean(depth= learning_rate= iterations= early_stopping_rounds=
    monotone= start= random_state=), XGBoostFrequency(depth= learning_rate= iterations= early_stopping_rounds=
    monotone= start= random_state=), XGBoostSeverity(depth= learning_rate= iterations= early_stopping_rounds=
    monotone= start= random_state=), XGBoostLoss(depth= learning_rate= iterations= early_stopping_rounds=
    monotone= start= random_state=)]
quantariff.estimators.xgboost_quantiles: [XGBoostQuantiles(levels= depth= learning_rate= iterations=
    early_stopping_rounds= random_state=)]
quantariff.evidence: []
quantariff.evidence.importance: [SCHEMA, MOST_CLAIM_FREE_ROWS, factor_importance(models risks policies
    losses)]
quantariff.evidence.ranking: [DECILES, Outcomes(actual rate volume count), Outcomes.expected, Outcomes.figures(),
  Outcomes.deciles, Outcomes.double_lift(published)]
quantariff.evidence.scores: [FIGURES, TENTH, SCHEMA, PAIRING, Entrant(slot candidate model is_published
    estimator predictions), holdout_scores(models risks policies losses), judge(task basis sample
    entrants), outcomes(task rows predictions)]
quantariff.evidence.sensitivity: [SCHEMA, cap_sensitivity(connection book risks policies losses)]
quantariff.evidence.thresholds: [SHAPES_SCHEMA, FEWEST_EXCESSES, UNBOUNDED_SHAPE, threshold_shapes(thresholds)]
quantariff.features: []
quantariff.features.cleaning: [DAYS_IN_A_YEAR, clean_losses(policies claims book), capped(amount claim_count
    cap), clean_policies(policies losses book), risk_id(factors)]
quantariff.features.engine: [Engine(connection), Engine.table(data), Engine.relation(expression),
  Engine.fetch(expression)]
quantariff.features.learning: [BAND_COUNT, Experience(exposure claims), Credibility(claim_rate fewest_claims),
  Credibility.holds_for(group), learn_rules(engine training book)]
quantariff.features.rules: [MISSING_LEVEL, POOLED_LEVEL, FLAGS, CategoricalRule, CategoricalRule.input_names(),
  CategoricalRule.inputs(value), CategoricalRule.label(value), CategoricalRule.flags(value), NumericRule,
  NumericRule.input_names(), NumericRule.inputs(value), NumericRule.label(value), NumericRule.flags(value),
  NumericRule.band_names(), Rule, risk_features(policies rules), rules_to_table(rules), rules_from_table(table)]
quantariff.features.splits: [FOLD_COUNT, split_key(policies book), is_holdout(policies holdout seed),
  draw(policies seed), fold(drawn)]
quantariff.features.training: [FEWEST_CLAIMS, training_policies(engine policies book), losses_by_basis(policies
    losses book)]
quantariff.fits: []
quantariff.fits.blending: [BlendedQuantiles(blend members), BlendedQuantiles.of(members out_of_fold
    sample), BlendedQuantiles.predict_unsorted(X), BlendedMean(blend members parameters_=), BlendedMean.of(members
    out_of_fold sample y weight power), BlendedMean.predict(X), BlendedMean.balance(X volume actual),
  BlendedFrequency(blend members parameters_=)]
quantariff.fits.class_levels: [RiskClass, risk_classes(book risks levels), sort_around_class_levels(quantiles
    X levels classes)]
quantariff.fits.curves: [SIGNIFICANT_DIGITS, predict_tail(model X lower threshold), CurveModel(grid
    body tail), CurveModel.predict(X), CurveMean(curve), CurveMean.predict(X)]
quantariff.fits.direct: [SCORING_POWER, TASK, fit(book risks policies)]
quantariff.fits.effects: [BASE_RATE, MOST_CURVE_POINTS, Record, effects(model rules)]
quantariff.fits.frequency: [BASIS, TASK, choose_frequency(book risks policies), fit(book risks policies)]
quantariff.fits.grids: [LEVELS, DEFAULT_TAIL_START, LOWEST_TAIL_START, WANTED_EXCESSES, POINT_MASS_SHARE,
  SCHEMA, Grid(basis levels min_amount max_amount classes_json), Grid.classes, Grid.fitted_levels,
  Grid.threshold_columns, read_grids(grids), severity_grids(book losses policies classes), tail_start(amounts
    requested= reaching=)]
quantariff.fits.inputs: [PREDICTION_BATCH_ROWS, NO_FACTOR, Rows, as_arrow(rows), Sample(X outcomes),
  Sample.where(mask), Sample.with_columns(**columns), Sample.by_fold(predict), Risks(features rules),
  Risks.X, Risks.sample(outcomes), Risks.policies(policies), Risks.samples_by_basis(losses), Risks.batches()]
quantariff.fits.intervals: [CALIBRATION_FOLD, FITTED_SCHEMA, PREDICTED_SCHEMA, fit(book risks losses),
  predict(fitted risks)]
quantariff.fits.mean_severity: [TASK, fit(book risks losses policies frequencies earlier), choose_mean(book
    risks sample basis curve_mean=)]
quantariff.fits.predictions: [BATCHES_AT_ONCE, RISK, FREQUENCY, MEAN_SEVERITY, SEVERITY, frequencies(models
    risks), mean_severities(models risks), curves(models risks bases=)]
quantariff.fits.selection: [Candidate(entry estimator out_of_fold= blend_weight=), Candidate.name,
  Choice(task basis training_rows candidates scores index), Choice.published, choose(task book sample
    basis shared curve_mean=)]
quantariff.fits.severity: [fit_quantiles(model rows **unused), BODY, TAIL, single_losses(risks losses),
  fit(book risks losses grids), choose_curve(book risks sample grid), with_thresholds(sample grid
    thresholds)]
quantariff.fits.store: [TEXT, NUMBER, SCORES, COEFFICIENT, WALD_TEST, EFFECT, STORED_COLUMNS, BLENDS,
  SCHEMA, Stored(names estimators index), Stored.published, StoredModels(*fitted grids=), StoredModels.of(slot),
  StoredModels.curve(basis), fitted_table(choices risks)]
quantariff.fits.task: [Estimator, Task(slot metric fit predict losses blend= rows_for_blend= is_published=),
  Task.out_of_fold(fitted sample), compare(losses published), naming_the_model(model)]
quantariff.fits.thin_segments: [FITTED_SCHEMA, PREDICTED_SCHEMA, fit(book risks losses segments),
  predict(fitted risks thinnest)]
quantariff.identity: [LIBRARIES, NOT_SETTINGS, settings_of(book), stored_settings(book), identify(book),
  hash_file(path), hash_text(text)]
quantariff.libraries: [ALWAYS, BOOSTERS, NETWORKS, load_for_fitting(book), load_for_predicting(models)]
quantariff.limits: [MOST_FACTORS, MOST_LEVELS, MOST_COLUMNS, LONGEST_LINE, LARGEST_BOOK_FILE, DEEPEST_NESTING,
  MOST_BOOK_VALUES]
quantariff.losses: []
quantariff.losses.curves: [Curves(levels knots scale shape max_amount), Curves.mean(), Curves.beyond(amounts)]
quantariff.losses.mixture: [BODY_RATIO, TAIL_RATIO, FAR_RATIO, MOST_BODY_AMOUNTS, amounts_to_evaluate(smallest
    body tail_end far_end exact), ClaimMixture(amounts exceedance stop_loss), ClaimMixture.mean, ClaimMixture.stop_loss_at(amounts),
  ClaimMixture.amount_exceeded_with(chance), ClaimMixture.limited_moments(limit)]
quantariff.losses.segments: [NUMBER, NUMBERS, MIXTURES, DISTRIBUTIONS, BATCH_RISKS, CHUNK_RISKS, POINT_MASS_SHARE,
  TOTAL_LEVELS, claim_mixtures(curves grids claims members losses), loss_distributions(mixtures levels
    shock has_frequency)]
quantariff.losses.total: [FEWEST_POINTS, MOST_POINTS, COARSE_SHARE, BLUR, TILT, Quantiles(amounts
    tvars grid_mean), TotalLoss(claims expected_claims shock=), TotalLoss.no_loss_probability, TotalLoss.largest_claim(levels),
  TotalLoss.quantiles(levels)]
quantariff.monitoring: [monitor(book warehouse=), Monitored(build_id policies flagged checks controls),
  Monitored.checks, Monitored.findings]
quantariff.outputs: []
quantariff.outputs.export: [BATCH_ROWS, MOST_ROWS_UNASKED, COLUMNS, export(to warehouse= marts= on_note=)]
quantariff.outputs.files: [SUFFIXES, PLAIN_NUMBER, replacing(path), require_known_suffix(path), write_table(path
    schema batches), write_csv(file schema batches)]
quantariff.outputs.superset: [export_superset(to warehouse=)]
quantariff.outputs.tariff_files: [export_tariff(folder warehouse=)]
quantariff.outputs.workbook: [SHEET_ROWS, LONGEST_SHEET_NAME, LONGEST_TEXT, Workbook(path), Workbook.add(name
    schema batches)]
quantariff.readers: [Column, Kind, TableReader, Column(name kind key levels=), TableReader(file parts
    columns)]
quantariff.readers.columns: [Kind, NUMERIC, BATCH_ROWS, Column(name kind key levels=), Cells(columns
    rows), Part(*args **kwargs), Part.cells(positions kinds), BadCell, tidy_name(name), matching_positions(header
    name), locate(part column)]
quantariff.readers.dates: [ORDERS, MONTH_NAMES, MONTHS, TIME_OF_DAY, WEEKDAY, LAST_SHORT_YEAR, DateReader(file),
  DateReader.observe(text places), DateReader.settle(), DateReader.convert(text), readings(text),
  without_times(text)]
quantariff.readers.delimited: [DELIMITERS, BYTE_ORDER_MARKS, BLOCK_BYTES, UTF8_LETTER, ANOTHER_SCRIPT,
  DelimitedText(path file wanted)]
quantariff.readers.formats: [UNREADABLE, matching_files(path), open_part(path file wanted), reading(path)]
quantariff.readers.grid: [Row, SAMPLE_ROWS, LONGEST_FOOTER, CELLS_IN_A_BATCH, TOTAL, WORD, TypedNumber,
  Grid(path file), Grid.cells(positions kinds), header_among(sample wanted given), filled_width(cells)]
quantariff.readers.missing: [IN_ANY_COLUMN, IN_A_NUMBER_OR_DATE, A_CODE, without_missing(text column
    listed), TextReader(column listed), TextReader.observe(text places), TextReader.convert(text)]
quantariff.readers.numbers: [Places, SYMBOLS, OTHER_CURRENCIES, CURRENCY, PLAIN, SCIENTIFIC, REWRITES,
  MARKS, LARGEST, NumberReader(file is_count), NumberReader.observe(text places), NumberReader.settle(columns
    uses_semicolons), NumberReader.convert(text), looks_numeric(text)]
quantariff.readers.table: [TYPES, SPOOLED_IN_MEMORY_BYTES, Batch(part rows columns), TableReader(file
    parts columns), TableReader.open(file columns), TableReader.batches(), TableReader.footers(index),
  TableReader.place(part row index)]
quantariff.readers.totals: [FEWEST_VALUES, FOOTER_TOLERANCE, check_footer(reader measures), rows_that_are_totals(measures
    labels row_count place)]
quantariff.readers.typed: [Typed(path header), Typed.cells(positions kinds), ArrowTable(name table),
  ParquetFile(path), DuckDBTable(path file)]
quantariff.readers.workbook: [Workbook(path file wanted)]
quantariff.registry: [ESTIMATORS, AUTO_CANDIDATES, BLEND, BOOSTED_GAM, BLEND_MEMBERS, TREE_BUDGETS,
  FEWEST_TREES, MOST_TREES, CURVE_MEAN, TWO_STAGE, EXTRAS, SHARED_ARGUMENTS, estimator_class(slot
    name), option_types(slot name), create(slot entry shared), call_with(method *arguments **offered),
  COMPOUND, FEWEST_CLAIMS_TO_BOOST_A_PERIL, SIMPLE_MODELS, Aids, Aids.gam, Aids.folds, Aids.years,
  Aids.lower_threshold, EarlierFits, EarlierFits.gam, Inputs, Inputs.gam, Inputs.folds, Inputs.years,
  Inputs.lower_threshold, Inputs.exposure, Inputs.sample_weight, Inputs.offset, Inputs.threshold,
  Inputs.censored, fit(model X y **inputs), libraries_of(slot name to_predict=), no_such_option(slot
    name option)]
quantariff.report: [write_report, write_report(connection path)]
quantariff.report.page: [write_report(connection path)]
quantariff.report.queries: [MOST_LEVELS_SHOWN, SHOWN, LOADINGS, BOOK, QUERIES]
quantariff.scoring: [Scored, Tariff, score, Tariff(build_id book candidates tables views schema),
  Tariff.load(warehouse=), Tariff.price(quotes id=), score(file to warehouse= id= on_progress= **file_options),
  Scored(build_id quotes= flagged= totals_and_notes=)]
quantariff.scoring.quotes: [Scored(build_id quotes= flagged= totals_and_notes=), Scored.count(priced
    scenarios), score(file to warehouse= id= on_progress= **file_options), open_quotes(tariff file
    to id)]
quantariff.scoring.spark: [DataFrame, ROW_NUMBER, price_on_spark(quotes warehouse= id=), score_on_spark(file
    to warehouse= id= master= **file_options)]
quantariff.scoring.tariff: [VIEWS, PAIRINGS, TABLES, Tariff(build_id book candidates tables views
    schema), Tariff.load(warehouse=), Tariff.price(quotes id=), Tariff.columns(header id=), Tariff.price_batch(batch
    first_number)]
quantariff.settings: [TEXT, NUMBER, SCENARIO, THIN_SEGMENTS, AS_IN_THE_BOOK, SCHEMA, book_to_build(),
  read_book(settings), settings_table(book)]
quantariff.sources: [POLICY_ROLES, MEASURES, ID_SEPARATOR, Role(key kind columns), Source(file roles
    needs_id=), Source.check(), Source.read(), policy_source(book), claim_source(book), factor_kind(kind),
  joined_id(parts)]
quantariff.sql_text: [quote_name(name), quote_text(text)]
quantariff.terminal: []
quantariff.terminal.commands: [DEFAULT_WAREHOUSE, DEMO_QUERIES, demo(options), init(options), build(options),
  query(options), score(options), export(options), verify(options), diff(options), rollback(options),
  docs(options)]
quantariff.terminal.differences: [MOST_MOVES_SHOWN, describe_difference(difference shows_all)]
quantariff.terminal.progress: [STAGES, STARTING, show_progress(), show_row_progress()]
quantariff.terminal.results: [MOST_TABLE_ROWS, BATCH_ROWS, write_table(result out), write_csv(result
    out), write_json(result out), WRITERS]
quantariff.terminal.summary: [FLAG_MEANINGS, summarise(connection), describe_reuse(warehouse), describe_scoring(scored
    to seconds)]
quantariff.terminal.tables: [printable(text), format_table(header rows right_aligned)]
quantariff.warehouse: []
quantariff.warehouse.building: [FAILURE_LOG_NAME, DBT_THREADS, build(book_path warehouse= on_step=
    reuse=), checked_book(path), build_database(book_path scratch on_step threads kept=)]
quantariff.warehouse.catalogue: [DEFAULT_SITE, write_catalogue(warehouse= to=)]
quantariff.warehouse.comparing: [INPUTS, stored_identity(connection), identity_changes(old new), differing_marts(old
    new with_views=)]
quantariff.warehouse.dbt_child: [main()]
quantariff.warehouse.dbt_process: [LOG_NAME, INPUT_ERROR, Step(name layer index total), run_dbt(arguments
    project book scratch on_step=)]
quantariff.warehouse.feeds: [write_feeds(connection staged earlier rebuilt)]
quantariff.warehouse.history: [MEASURES, Difference(old_build_id new_build_id changes differing_marts
    moves), diff(warehouse= old= new=), rollback(warehouse=)]
quantariff.warehouse.layout: [FORMAT_VERSION, DATABASE_NAME, FEEDS_NAME, REPORT_NAME, BOOK_VARIABLE,
  DATABASE_VARIABLE, CACHE_VARIABLE, PACKAGE, PACKAGED_PROJECT, require_known_format(format_version
    warehouse), project_folder(), project_files(project), code_files()]
quantariff.warehouse.parse_cache: [PARSE_NAME, KEPT_PARSES, cached_parse(project target)]
quantariff.warehouse.reading: [open_warehouse(warehouse), run_query(connection sql), fetch_rows(connection
    sql), mart_names(connection), published_book_name(warehouse)]
quantariff.warehouse.releases: [RECORD_NAME, PUBLISHED_NAMES, CURRENT, RELEASES, PENDING, RELEASE_NAME,
  Release(folder record), Release.read(folder), Release.name, Release.previous(), Release.book_path(),
  current_release(warehouse), kept_releases(warehouse), require_room(warehouse), publish(staged warehouse
    record keep), make_current(release warehouse scratch), remove_unpublished(warehouse scratch)]
quantariff.warehouse.reuse: [PRICE_SETTINGS, ALWAYS_REBUILT, Reuse(release changed_settings), Reuse.selection,
  reuse_keys(book identity), plan_reuse(release keys), is_intact(release name)]
quantariff.warehouse.verifying: [Verification(build_id changes edited_files differing_marts), Verification.is_proved,
  verify(warehouse= book_path= on_step= on_change=)]
quantariff.warehouse.workspace: [LOCK_NAME, SCRATCH_PREFIX, workspace(warehouse), writing_to(warehouse)]
