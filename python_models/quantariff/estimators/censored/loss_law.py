"""Each risk's ground-up loss distribution, from claims cut by deductibles and limits."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike
from scipy import linalg, sparse

from quantariff.estimators.censored.baseline import STANDARD_NORMAL, Baseline, Link
from quantariff.estimators.censored.likelihood import LOG_SPREAD_RANGE, Fit, Rows, maximise
from quantariff.estimators.shared.base import (
    Features,
    FitError,
    Floats,
    as_required,
    as_table,
    as_vector,
    inputs_of,
    single_threaded,
)
from quantariff.estimators.shared.contracts import BaseEstimator
from quantariff.estimators.shared.design import Design
from quantariff.estimators.shared.folds import centred_logs

FEWEST_EXACT = 10
SPLINE_FREEDOM = 4
KNOT_LEVELS = np.array([0.002, 0.01, 0.04, 0.12, 0.3, 0.5, 0.7, 0.85, 0.94, 0.98, 0.994, 0.998])
# A knot needs this many claims beyond it, and this distance from the last, in standard deviations.
CLAIMS_BEYOND_A_KNOT, LEAST_KNOT_GAP = 8, 0.3
# The prior precision of the change in the baseline's log slope from one knot to the next.
SMOOTHNESS = 12.0
# The slope that gives each link a variance of 1.
LINK_SLOPES: dict[Link, float] = {"normal": 1.0, "logistic": np.pi / np.sqrt(3)}


@dataclass(frozen=True)
class RiskLaws:
    """A loss distribution for each risk. Amounts and chances have a row a risk, and any columns."""

    location: Floats
    spread: Floats
    baseline: Baseline

    def __getitem__(self, rows: Any) -> Self:
        return replace(self, location=self.location[rows], spread=self.spread[rows])

    def log_survival(self, amounts: Floats) -> Floats:
        logs = np.log(np.clip(amounts, 1e-300, 1e300))
        log_s = self.baseline.log_survival((logs - self.location[:, None]) / self.spread[:, None])
        return np.where(amounts > 0, log_s, 0)

    def exceeded_with(self, log_chance: Floats) -> Floats:
        residuals = self.baseline.exceeded_with(log_chance)
        return np.exp(np.minimum(self.location[:, None] + self.spread[:, None] * residuals, 300))


class CensoredLossLaw(BaseEstimator):
    """`log y = x'a + exp(x'b) R`, by the likelihood `f(y) / S(d)`, or `S(y) / S(d)` at a limit.

    The law of `R` is learned too, so it may be light, heavy or have two humps. Each factor's
    effects are shrunk as far as the marginal likelihood says, and a number's location is a spline.

    Parameters
    ----------
    flexible : bool, default True
        Otherwise `R` is normal, and the loss lognormal.

    Attributes
    ----------
    design_, splines_ : Design
        The terms that `a` and `b` share, and the spline terms that only `a` has.
    coef_ : array
        `a` and then `b`, for amounts in units of their median.
    log_median_ : float
        The log of the median amount.
    baseline_ : Baseline
        The law of `R`.
    """

    design_: Design
    splines_: Design
    coef_: Floats
    log_median_: float
    baseline_: Baseline

    def __init__(self, flexible: bool = True) -> None:
        self.flexible = flexible

    @single_threaded
    def fit(
        self,
        X: Features,
        y: ArrayLike,
        deductible: ArrayLike | None = None,
        censored: ArrayLike | None = None,
    ) -> Self:
        """`y` is a ground-up loss above its `deductible`. A `censored` loss was at least `y`."""
        table = inputs_of(X)
        count = table.num_rows
        amounts = as_required(y, "y", count)
        entry = np.zeros(count)
        if deductible is not None:
            entry = as_vector(deductible, "deductible", count, "not negative")
        is_exact = np.ones(count, bool) if censored is None else ~np.asarray(censored, bool)
        if (amounts <= entry).any():
            raise FitError("y must be above its deductible. Give the loss, not the payment.")
        if not can_fit(amounts[is_exact]):
            raise FitError(f"It needs {FEWEST_EXACT} amounts below their limits, not all the same.")
        logs, self.log_median_ = centred_logs(amounts)
        with np.errstate(divide="ignore"):
            entry = np.minimum(np.round(np.log(entry) - self.log_median_, 10), logs)
        self.design_ = Design.of_every_level(table)
        splined = self.design_.with_splines(table, table, SPLINE_FREEDOM)
        self.splines_ = replace(splined, terms=[term for term in splined.terms if term.knot])
        rows = Rows(*self._matrices(table), self._groups(), logs, entry, is_exact)

        start = np.zeros(rows.groups.size)
        start[rows.groups < 0] = logs.mean(), np.log(logs.std())
        fit = maximise(rows.as_if_whole(), Fit(start, STANDARD_NORMAL))
        fit = _most_likely_shape(rows, fit) if self.flexible else maximise(rows, fit)
        self.coef_, self.baseline_ = fit.coefficients, fit.baseline
        return self

    def laws(self, X: Features) -> RiskLaws:
        location, spread = self._matrices(as_table(X))
        a, b = np.split(self.coef_, [location.shape[1]])
        spreads = np.exp((spread @ b).clip(*LOG_SPREAD_RANGE))
        return RiskLaws(location @ a + self.log_median_, spreads, self.baseline_)

    def _matrices(self, table: pa.Table) -> tuple[sparse.csc_matrix, sparse.csc_matrix]:
        straight = self.design_.matrix(table)
        return sparse.hstack([straight, self.splines_.matrix(table)[:, 1:]], format="csc"), straight

    def _groups(self) -> Any:
        straight, bent = (
            [term.factor for term in design.terms] for design in (self.design_, self.splines_)
        )
        names = [
            f"{block} {name}"
            for block, factors in enumerate((straight, bent, straight))
            for name in factors
        ]
        groups = np.unique(names, return_inverse=True)[1]
        return np.insert(groups, [0, len(straight) + len(bent)], -1)


def can_fit(exact_amounts: Floats) -> bool:
    return exact_amounts.size >= FEWEST_EXACT and bool(np.log(exact_amounts).std() > 1e-3)


def _most_likely_shape(rows: Rows, start: Fit) -> Fit:
    """Fits both links and keeps the one that needs less bending, as the link sets the far tail."""
    residuals = rows.standardised(start.coefficients, rows.logs)[0][rows.is_exact]
    edge = min(CLAIMS_BEYOND_A_KNOT / residuals.size, 0.5)
    knots: list[float] = []
    for knot in np.quantile(residuals, KNOT_LEVELS.clip(edge, 1 - edge)).round(2).tolist():
        if not knots or knot >= knots[-1] + LEAST_KNOT_GAP:
            knots.append(knot)
    knots += [knots[0] + 1] * (len(knots) == 1)
    steps = np.diff(np.identity(len(knots)), axis=0)
    roughness = linalg.block_diag(0.1, SMOOTHNESS * steps.T @ steps + 0.1 * np.identity(len(knots)))
    shapes = (
        Baseline(link, knots, [slope * knots[0], *[np.log(slope)] * len(knots)])
        for link, slope in LINK_SLOPES.items()
    )
    fits = (maximise(rows, replace(start, baseline=shape), roughness) for shape in shapes)
    return max(fits, key=lambda fit: fit.score)
