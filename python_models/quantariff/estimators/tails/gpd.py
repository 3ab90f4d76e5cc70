"""A generalised Pareto distribution for amounts above each risk's threshold."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize
from sklearn.utils.validation import check_is_fitted

from quantariff.estimators.shared.base import (
    Features,
    FitError,
    Floats,
    as_required,
    as_table,
)
from quantariff.estimators.tails.contracts import TailEstimator

MIN_SHAPE = -0.5  # Below this, maximum likelihood loses its usual properties.
MAX_ELASTICITY = 2.0
FEWEST_EXCESSES_FOR_A_SHAPE = 10
# An amount this close to its threshold is the threshold, seen through rounding.
TIE_TOLERANCE = 1e-6
# The loss of a claim past a tail's end point. Infinity would tie all models with such a claim.
WORST_LOSS = 50.0


class GeneralizedParetoTail(TailEstimator):
    """Maximises the generalised Pareto likelihood of the excesses, with one shape for all risks.

    A risk with threshold `u` has scale `scale_ * (u / reference_threshold_) ** elasticity_`, so
    the data decide how far a dearer risk's tail is stretched. With one threshold for all this is
    the classical peaks-over-threshold fit. The shape stays between -0.5 and `max_shape`; it is 0
    with fewer than 10 excesses, and with none the scale is 0 too.

    Attributes
    ----------
    shape_ : float
        The same for every risk.
    scale_ : float
        At the reference threshold.
    elasticity_ : float
        From 0, where the scale ignores the threshold, to 2.
    reference_threshold_ : float
        The geometric mean of the training thresholds.
    """

    shape_: float
    scale_: float
    elasticity_: float
    reference_threshold_: float

    def __init__(self, max_shape: float = 0.95) -> None:
        self.max_shape = max_shape

    def fit(
        self, X: Features, y: ArrayLike, threshold: ArrayLike, censored: ArrayLike | None = None
    ) -> Self:
        """Takes all rows, above their threshold or not. A `censored` amount was at least `y`."""
        if not self.max_shape >= 0:
            raise FitError("max_shape must be 0 or more, and below 1 for a finite mean.")
        rows = self._start_fit(X).num_rows
        thresholds = as_required(threshold, "threshold", rows)
        excess, above, is_censored = _excesses(as_required(y, "y", rows), thresholds, censored)

        self.reference_threshold_ = float(np.exp(np.log(thresholds).mean()))
        self.shape_ = self.elasticity_ = 0.0
        exact_count = int((~is_censored).sum())
        self.scale_ = float(excess.sum() / max(exact_count, 1))
        if exact_count >= FEWEST_EXCESSES_FOR_A_SHAPE:
            self._maximise(excess, thresholds[above] / self.reference_threshold_, is_censored)
        return self

    def predict(
        self, X: Features, threshold: ArrayLike, lower_threshold: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        """Each risk's scale and shape, which depend on its `threshold` alone."""
        check_is_fitted(self)
        relative = as_required(threshold, "threshold", as_table(X).num_rows)
        scale = self.scale_ * (relative / self.reference_threshold_) ** self.elasticity_
        return scale, np.full(scale.size, self.shape_)

    def _maximise(self, excess: Floats, relative: Floats, censored: NDArray[np.bool_]) -> None:
        unit = float(np.median(excess))
        thresholds_vary = np.ptp(relative) > TIE_TOLERANCE

        def loss(point: Floats) -> float:
            elasticity = point[2] if thresholds_vary else 0.0
            scale = np.exp(point[0]) * relative**elasticity
            return float(_losses(excess / unit, scale, point[1], censored).mean())

        size = 3 if thresholds_vary else 2
        bounds = [(-30, 30), (MIN_SHAPE, self.max_shape), (0, MAX_ELASTICITY)][:size]
        point = np.array([0.0, min(self.max_shape, 1) / 3, 0.5][:size])
        # A simplex can flatten against a bound and stall; a fresh one from there frees it.
        for _ in range(2):
            inward = [0.2 if point[i] < sum(bounds[i]) / 2 else -0.2 for i in range(size)]
            simplex = np.vstack([point, point + np.diag(inward)])
            options = {"initial_simplex": simplex, "xatol": 1e-8, "fatol": 1e-12, "maxiter": 5000}
            result = minimize(loss, point, method="Nelder-Mead", bounds=bounds, options=options)
            point = result.x
        if not result.success:
            raise FitError("The tail fit did not converge. Start the tail at a lower level.")
        self.scale_, self.shape_ = float(np.exp(point[0]) * unit), float(point[1])
        self.elasticity_ = float(point[2]) if thresholds_vary else 0.0


def is_above(y: Floats, threshold: Floats | float) -> NDArray[np.bool_]:
    return y > threshold * (1 + TIE_TOLERANCE)


def excess_log_losses(
    y: Floats, threshold: Floats, scale: Floats, shape: Floats, censored: ArrayLike | None = None
) -> Floats:
    """The negative log likelihood of each excess, as a multiple of its threshold."""
    excess, above, is_censored = _excesses(y, threshold, censored)
    unit = threshold[above]
    losses = _losses(
        excess / unit, np.maximum(scale[above] / unit, 1e-12), shape[above], is_censored
    )
    return np.minimum(losses, WORST_LOSS)


def _excesses(
    y: Floats, threshold: Floats, censored: ArrayLike | None
) -> tuple[Floats, NDArray[np.bool_], NDArray[np.bool_]]:
    above = is_above(y, threshold)
    is_censored = np.zeros(y.size, bool) if censored is None else np.asarray(censored, bool)
    return (y - threshold)[above], above, is_censored[above]


def _losses(excess: Floats, scale: Floats, shape: ArrayLike, censored: NDArray[np.bool_]) -> Floats:
    ratio = excess / scale
    is_inside = np.multiply(shape, ratio) > -1
    k = np.where(np.abs(shape) < 1e-12, 1e-12, shape)
    hazard = np.log1p(np.where(is_inside, k * ratio, 0)) / k
    return np.where(is_inside, hazard + ~censored * (k * hazard + np.log(scale)), np.inf)
