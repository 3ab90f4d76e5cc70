"""Keeps every released import path working. An old path gives the module itself, not a copy."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

PREFIX = "quantariff."
# Each released module, and where it is now.
MODULES = {
    "cautions": "report.cautions",
    "evidence.ranking": "fits.choosing.ranking",
    "cli": "terminal.cli",
    "demo": "builds.demo",
    "estimators.additive": "estimators.means.additive",
    "estimators.base": "estimators.shared.base",
    "estimators.blend": "estimators.quantiles.blend",
    "estimators.boosted_means": "estimators.means.boosted",
    "estimators.boosted_quantiles": "estimators.quantiles.boosted",
    "estimators.boosting": "estimators.shared.boosting",
    "estimators.catboost_means": "estimators.means.catboost",
    "estimators.catboost_quantiles": "estimators.quantiles.catboost",
    "estimators.check_loss": "estimators.quantiles.check_loss",
    "estimators.conformal": "estimators.quantiles.conformal",
    "estimators.design": "estimators.shared.design",
    "estimators.deviance": "estimators.means.deviance",
    "drafting.roles": "drafting.retired",
    "estimators.empirical": "estimators.quantiles.empirical",
    "estimators.encoding": "estimators.shared.encoding",
    "estimators.eqrn": "estimators.tails.eqrn",
    "estimators.fold_refits": "estimators.means.fold_refits",
    "estimators.folds": "estimators.shared.folds",
    "estimators.forest_quantiles": "estimators.quantiles.forest",
    "estimators.gam": "estimators.means.gam",
    "estimators.glm": "estimators.means.glm",
    "estimators.gpd": "estimators.tails.gpd",
    "estimators.inference": "estimators.shared.inference",
    "estimators.integrated_loss": "estimators.quantiles.integrated_loss",
    "estimators.linear": "estimators.means.linear",
    "estimators.linear_quantiles": "estimators.quantiles.linear",
    "estimators.logit": "estimators.means.logit",
    "estimators.lognormal": "estimators.quantiles.lognormal",
    "estimators.mean_blend": "estimators.means.blend",
    "estimators.minimax": "estimators.robust.minimax",
    "estimators.negative_binomial": "estimators.means.negative_binomial",
    "estimators.networks": "estimators.shared.networks",
    "estimators.neural_quantiles": "estimators.quantiles.neural",
    "estimators.parametric_quantiles": "estimators.quantiles.parametric",
    "estimators.quantile_basis": "estimators.quantiles.basis",
    "estimators.radius": "estimators.robust.radius",
    "estimators.relativities": "estimators.means.relativities",
    "estimators.robust_sample": "estimators.robust.sample",
    "estimators.splines": "estimators.shared.splines",
    "estimators.storage": "estimators.shared.storage",
    "estimators.tweedie": "estimators.means.tweedie",
    "estimators.wasserstein": "estimators.robust.wasserstein",
    "estimators.xgboost_means": "estimators.means.xgboost",
    "estimators.xgboost_quantiles": "estimators.quantiles.xgboost",
    "fits.blending": "fits.fitted.blending",
    "fits.class_levels": "fits.fitted.class_levels",
    "fits.curves": "fits.fitted.curves",
    "fits.direct": "fits.slots.direct",
    "fits.effects": "fits.choosing.effects",
    "fits.frequency": "fits.slots.frequency",
    "fits.grids": "fits.fitted.grids",
    "fits.inputs": "fits.rows.inputs",
    "fits.intervals": "fits.slots.intervals",
    "fits.mean_severity": "fits.slots.mean_severity",
    "fits.predictions": "fits.fitted.predictions",
    "fits.selection": "fits.choosing.selection",
    "fits.severity": "fits.slots.severity",
    "fits.store": "fits.fitted.store",
    "fits.task": "fits.choosing.task",
    "fits.thin_segments": "fits.slots.thin_segments",
    "identity": "staging.identity",
    "libraries": "builds.libraries",
    "limits": "common.limits",
    "settings": "staging.settings",
    "sources": "staging.sources",
    "sql_text": "common.text",
    "warehouse.building": "builds.building",
    "warehouse.catalogue": "builds.catalogue",
    "warehouse.dbt_child": "builds.dbt_child",
    "warehouse.dbt_process": "builds.dbt_process",
    "warehouse.feeds": "builds.feeds",
    "warehouse.layout": "common.layout",
    "warehouse.parse_cache": "builds.parse_cache",
    "warehouse.reuse": "builds.reuse",
    "warehouse.verifying": "builds.verifying",
}
# Released names that have moved: {the module they left: {the module that has them: names}}.
NAMES = {
    "drafting.book_text": {"drafting.retired": ["KINDS"]},
    "drafting.factors": {
        "drafting.retired": ["AFTER_A_CLAIM", "CODE", "IDENTIFIER", "LEAK_ABOVE", "SPLIT", "judge"]
    },
    "evidence.scores": {
        "common.retired": ["outcomes"],
        "fits.choosing.records": ["FIGURES", "TENTH"],
    },
    "features.cleaning": {"common.days": ["DAYS_IN_A_YEAR"]},
    "builds.libraries": {"common.retired": ["BOOSTERS", "NETWORKS", "load_for_predicting"]},
    "builds.reuse": {"common.retired": ["PRICE_SETTINGS"]},
    "fits.fitted.curves": {"losses.curves": ["SIGNIFICANT_DIGITS"]},
    "fits.fitted.store": {
        "fits.choosing.records": [
            *("COEFFICIENT", "EFFECT", "NUMBER", "SCHEMA", "SCORES", "TEXT", "WALD_TEST"),
            "fitted_table",
        ]
    },
    "registry": {"common.retired": ["call_with"]},
    "report.cautions": {
        "common.retired": ["MEANS_DISAGREE_ABOVE"],
        "report.model_cautions": ["LARGE_ADJUSTMENT"],
    },
    "scoring.tariff": {"scoring.formulas": ["PAIRINGS", "TABLES", "VIEWS"]},
    "staging.sources": {"staging.raw_tables": ["ID_SEPARATOR", "MEASURES", "joined_id"]},
    "staging.settings": {
        "builds.chosen_book": ["book_to_build"],
        "common.retired": ["NUMBER", "SCENARIO", "TEXT", "THIN_SEGMENTS"],
    },
}


class OldPaths(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        is_old = name.startswith(PREFIX) and name.removeprefix(PREFIX) in MODULES
        return ModuleSpec(name, self) if is_old else None

    def exec_module(self, module: ModuleType) -> None:
        # Python hands the importer whatever it then finds under the name.
        name = module.__name__
        sys.modules[name] = import_module(PREFIX + MODULES[name.removeprefix(PREFIX)])


def keep_released_paths() -> None:
    # Ahead of Python's finders, so that a stale file from an earlier release is never loaded.
    sys.meta_path.insert(0, OldPaths())


def keep_released_names(module: str) -> None:
    """Lets the module answer for the names and the submodules that have left it."""

    def find(name: str) -> Any:
        if f"{module}.{name}".removeprefix(PREFIX) in MODULES:
            return import_module(f"{module}.{name}")
        for home, names in NAMES.get(module.removeprefix(PREFIX), {}).items():
            if name in names:
                return getattr(import_module(PREFIX + home), name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    # Set from outside, since a type checker lets anything be asked of a module that defines it.
    vars(sys.modules[module])["__getattr__"] = find
