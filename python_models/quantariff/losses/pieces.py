"""A tail of as many pieces as the claims support, in the place of one generalised Pareto."""

from dataclasses import replace
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import boxcox

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.contracts import BaseEstimator
from quantariff.estimators.tails.claims import TailClaims
from quantariff.estimators.tails.gpd import FEWEST_EXCESSES_FOR_A_SHAPE, MIN_SHAPE, is_above
from quantariff.estimators.tails.posterior import excesses_at
from quantariff.losses.curves import Curves
from quantariff.losses.yearly import FURTHER_LEVELS

# The levels that a tail may have knots at. They end where this many claims are left above.
LADDER = np.r_[FURTHER_LEVELS, (1 - np.geomspace(1e-3, 1e-5, 13)[1:]).round(7)]
CLAIMS_ABOVE_THE_LAST_KNOT = 2
# The last piece is matched out to the claim that so many books like this one would hold once.
FAR_ODDS = 300
# One piece serves if it is this near: a margin, more where claims are few, and the most allowed.
MARGIN, MARGIN_FOR_ONE_CLAIM, WIDEST_MARGIN = 0.02, 0.3, 0.12
# A risk's shape differs from the book's by a multiple of this in the table, and is interpolated.
SHAPE_STEP = 0.05
AnyCurves = TypeVar("AnyCurves", bound=Curves)


class TailPieces(BaseEstimator):
    """Further knots above the threshold, and a last generalised Pareto piece above those.

    The tail model still gives each risk its scale, and says how much heavier than the book's its
    tail is. The claims, in units of those scales, then give the tail's form: see `TailClaims`.
    Where one piece follows that, there are no further knots.

    `pieces_` has a row for each of `shapes_`, the tail model's: the excess at each of `levels_`,
    and then the last piece's scale and shape.
    """

    levels_: Floats
    shapes_: Floats
    pieces_: Floats

    def __init__(self, max_shape: float = 0.95) -> None:
        self.max_shape = max_shape

    @staticmethod
    def can_fit(amounts: Floats, thresholds: Floats, is_censored: NDArray[np.bool_]) -> bool:
        exact = is_above(amounts, thresholds) & ~is_censored
        return bool(exact.sum() >= FEWEST_EXCESSES_FOR_A_SHAPE)

    def fit(
        self,
        amounts: Floats,
        thresholds: Floats,
        is_censored: NDArray[np.bool_],
        tail: Floats,
        start: float,
    ) -> Self:
        """A row for each claim. `tail` has its scale and shape, out of fold like its threshold."""
        above = is_above(amounts, thresholds)
        scale, shape = tail[above].T
        excess, relative = (amounts - thresholds)[above] / scale, scale / thresholds[above]
        claims = TailClaims(excess, is_censored[above], shape, relative, start, self.max_shape)
        usual, index = claims.usual_shape, claims.posterior.median()
        steps = np.round((np.array([shape.min(), shape.max()]) - usual) / SHAPE_STEP, 6)
        self.shapes_ = usual + SHAPE_STEP * np.arange(np.floor(steps[0]), np.ceil(steps[1]) + 1)
        indices, self.levels_ = claims.indices(self.shapes_), np.empty(0)
        if claims.kinds or not self._is_plain(index, claims):
            levels = LADDER[start + (1 - start) / 10 < LADDER]
            hazards = np.log((1 - start) / (1 - levels))
            is_seen = excesses_at(index[None], hazards)[0] < excess.max()
            is_seen &= excess.size * np.exp(-hazards) >= CLAIMS_ABOVE_THE_LAST_KNOT
            self.levels_ = levels[is_seen]
        hazards = np.log((1 - start) / (1 - self.levels_))
        knots = _knots(indices, hazards)
        last = knots[:, -1] if hazards.size else np.zeros(len(indices))
        far = _far_hazards(hazards.max(initial=0), excess.size)
        beyond = excesses_at(indices, far) - last[:, None]
        self.pieces_ = np.column_stack([knots, self._last_piece(beyond, far, excess.size)])
        return self

    def apply(self, curves: AnyCurves) -> AnyCurves:
        """The curves, whose one Pareto tail gives way to the pieces."""
        pieces = np.array([np.interp(curves.shape, self.shapes_, part) for part in self.pieces_.T])
        further = curves.knots[:, -1:] + (curves.scale * pieces[:-2]).T
        return replace(
            curves,
            levels=np.r_[curves.levels, self.levels_],
            knots=np.hstack([curves.knots, np.minimum(further, curves.caps[:, None])]),
            scale=curves.scale * pieces[-2],
            shape=pieces[-1],
        )

    def _is_plain(self, index: Floats, claims: TailClaims) -> bool:
        """Whether one piece follows the posterior, and costs what the claims did but for chance."""
        excess, relative_scale = claims.excess, np.median(claims.relative_scale)
        far = _far_hazards(0, excess.size)
        wanted = excesses_at(index[None], far)
        [(scale, shape)] = self._last_piece(wanted, far, excess.size)
        found = scale * boxcox(np.exp(far), shape)
        misses = np.log((1 + relative_scale * found) / (1 + relative_scale * wanted[0]))
        if (np.abs(misses) > _margins(far, excess.size)).any():
            return False
        if claims.is_censored.any():
            return True
        gap = np.log(excess.mean() * max(1 - shape, 1e-9) / scale)
        return bool(abs(gap) < 2 * MARGIN + 1.5 / np.sqrt(excess.size))

    def _last_piece(self, excesses: Floats, far: Floats, count: int) -> Floats:
        """For each row of excesses, the nearest scale and shape, by least squares on their logs."""
        shapes = np.linspace(MIN_SHAPE, self.max_shape, 581)
        odds = np.exp(far - 2 * far[0] + far[1])
        gaps = np.log(excesses.clip(min=1e-9))[:, None] - np.log(boxcox(odds, shapes[:, None]))
        weights = _margins(far, count) ** -2
        log_scales = np.average(gaps, axis=2, weights=weights)
        best = (((gaps - log_scales[..., None]) ** 2) @ weights).argmin(axis=1)
        return np.column_stack([np.exp(log_scales[np.arange(best.size), best]), shapes[best]])


def _knots(indices: Floats, hazards: Floats) -> Floats:
    """Each is the mean over the levels nearest to it, so that a leap between two keeps its cost."""
    chances = np.exp(-np.r_[0, hazards])
    edges = (chances[1:] + chances[:-1]) / 2
    # The last has as much room on either side.
    widths = -np.diff(np.r_[edges, 2 * chances[-1] - edges[-1:]])
    points = edges[:, None] - widths[:, None] * (np.arange(8) + 0.5) / 8
    excesses = excesses_at(indices, -np.log(points.ravel()))
    return excesses.reshape(len(indices), *points.shape).mean(axis=2)


def _far_hazards(last: float, count: int) -> Floats:
    """Even steps from the last knot on, of which the first is left out."""
    return np.linspace(last, np.log(FAR_ODDS * count), 13)[1:]


def _margins(hazards: Floats, count: int) -> Floats:
    claims_above = count * np.exp(-hazards)
    return np.minimum(MARGIN + MARGIN_FOR_ONE_CLAIM / np.sqrt(claims_above), WIDEST_MARGIN)
