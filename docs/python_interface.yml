# The public Python interface, by module. A package may export, and the manual may import, only
# these names. Any other is free to move, unless tests/released lists it.

# The sections of python.md, in order.
reference:
  Building and comparing:
    quantariff.builds.building: [build]
    quantariff.builds.verifying: [verify]
    quantariff.warehouse.history: [diff, rollback]
    quantariff.monitoring: [monitor]
  Pricing quotes:
    quantariff.scoring: [Tariff, Tariff.load, Tariff.price, score]
    quantariff.scoring.spark: [price_on_spark]
  Exports:
    quantariff.outputs.export: [export]
    quantariff.outputs.tariff_files: [export_tariff]
    quantariff.outputs.superset: [export_superset]
  Errors:
    quantariff.errors: [InputError, BuildError]
    quantariff.estimators: [FitError]
  Estimators:
    quantariff.estimators:
      [CatBoostFrequency, CatBoostLoss, CatBoostQuantiles, CatBoostSeverity, CensoredLossLaw,
       EmpiricalQuantiles, ExposureLogit, ExtremeQuantileNetwork, FlatFrequency, FlatSeverity,
       ForestQuantiles, GammaGAM, GammaGLM, GeneralizedParetoTail, LinearQuantiles,
       LognormalQuantiles, MeanBlend, NegativeBinomialGLM, NeuralQuantiles, ParametricQuantiles,
       PoissonGAM, PoissonGLM, QuantileBlend, SplineGLM, TablesFrequency, TablesSeverity,
       TweedieGLM, WassersteinQuantileRegressor, WassersteinQuantiles, XGBoostFrequency,
       XGBoostLoss, XGBoostQuantiles, XGBoostSeverity]

# Exported by a package, with no entry in python.md.
exported:
  quantariff.book: [Book, load_book]
  quantariff.drafting: [draft_book]
  quantariff.estimators.means: [CountModel, Response]
  quantariff.estimators.quantiles: [DEFAULT_LEVELS, QuantileModel, pinball_loss, pinball_losses]
  quantariff.monitoring: [Monitored]
  quantariff.readers: [Column, Kind, TableReader]
  quantariff.registry:
    [AUTO_CANDIDATES, BLEND, BLEND_MEMBERS, BOOSTED_GAM, COMPOUND, CURVE_MEAN, ESTIMATORS, EXTRAS,
     FEWEST_CLAIMS_TO_BOOST_A_PERIL, FEWEST_TREES, MOST_TREES, SHARED_ARGUMENTS, SIMPLE_MODELS,
     TREE_BUDGETS, TWO_STAGE, Aids, EarlierFits, Inputs, create, estimator_class, fit, libraries_of,
     no_such_option, option_types]
  quantariff.report: [write_report]
  quantariff.scoring: [Scored]
