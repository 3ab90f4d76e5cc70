"""A tail of as many pieces as the claims support, in the place of one generalised Pareto."""

from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import interpn
from scipy.special import boxcox

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.contracts import BaseEstimator
from quantariff.estimators.tails.claims import SCALE, SHAPE, THRESHOLD, Cut, TailClaims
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
# A kind's table has so many scales and shapes, and a risk is interpolated between them.
TABLE_SIZE = (7, 11)
AnyCurves = TypeVar("AnyCurves", bound=Curves)


@dataclass(frozen=True)
class Kind:
    """The risks within `cuts`, and their pieces by the tail model's scale and shape.

    An entry of `table` has the excess at each further level, and then the last piece's scale and
    shape. Amounts are multiples of `unit`, or without one of the risk's own scale.
    """

    cuts: list[Cut]
    unit: float | None
    log_scales: list[float]
    shapes: list[float]
    table: list[list[list[float]]]

    def holds(self, traits: Floats) -> NDArray[np.bool_]:
        sides = [(traits[:, trait] > at) == side for trait, at, side in self.cuts]
        return np.all([np.ones(len(traits), bool), *sides], axis=0)

    def pieces(self, traits: Floats) -> Floats:
        axes, scales = (self.log_scales, self.shapes), traits[:, SCALE]
        at = np.c_[np.log(scales.clip(min=1e-300)), traits[:, SHAPE]]
        at = at.clip(*([axis[end] for axis in axes] for end in (0, -1)))
        pieces = interpn(axes, np.array(self.table), at)
        pieces[:, :-1] *= self.unit or scales[:, None]
        return pieces


class TailPieces(BaseEstimator):
    """Further knots above the threshold, and a last generalised Pareto piece above those.

    The tail model still gives each risk a scale and a shape, which say how its tail differs from
    the others'. The claims give the form: see `TailClaims`. Where one piece follows that, `levels_`
    is empty.
    """

    levels_: Floats
    kinds_: list[Kind]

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
        folds: ArrayLike = 0,
    ) -> Self:
        """A row for each claim. `tail` has its scale and shape, out of fold like its threshold."""
        above = is_above(amounts, thresholds)
        traits = _alike_in_every_fold(np.c_[thresholds, tail], np.broadcast_to(folds, above.size))
        rows = (amounts - thresholds)[above], is_censored[above], traits[above]
        kinds, count = TailClaims(*rows, start, self.max_shape).kinds(), int(above.sum())
        levels = LADDER[start + (1 - start) / 10 < LADDER]
        hazards = np.log((1 - start) / (1 - levels))
        is_kept = np.any([_reaches(kind, hazards) for kind in kinds], axis=0)
        is_kept &= count * np.exp(-hazards) >= CLAIMS_ABOVE_THE_LAST_KNOT
        is_kept &= not all(map(self._is_plain, kinds))
        self.levels_ = levels[is_kept]
        self.kinds_ = [self._tabulated(kind, hazards[is_kept], count) for kind in kinds]
        return self

    def apply(self, curves: AnyCurves) -> AnyCurves:
        """The curves, whose one Pareto tail gives way to the pieces."""
        traits = np.c_[curves.knots[:, -1], curves.scale, curves.shape]
        pieces = np.empty((len(curves), self.levels_.size + 2))
        for kind in self.kinds_:
            rows = kind.holds(traits)
            pieces[rows] = kind.pieces(traits[rows])
        further = np.minimum(curves.knots[:, -1:] + pieces[:, :-2], curves.caps[:, None])
        levels, knots = np.r_[curves.levels, self.levels_], np.hstack([curves.knots, further])
        shape = np.minimum(pieces[:, -1], self.max_shape)
        return replace(curves, levels=levels, knots=knots, scale=pieces[:, -2], shape=shape)

    def _tabulated(self, claims: TailClaims, hazards: Floats, count: int) -> Kind:
        log_scales = _axis(np.log(claims.traits[:, SCALE]), TABLE_SIZE[0] * claims.is_fixed)
        shapes = _axis(claims.traits[:, SHAPE], TABLE_SIZE[1])
        grid = np.meshgrid(np.exp(log_scales), shapes, indexing="ij")
        indices = claims.index * claims.relative_hazard(*map(np.ravel, grid))
        knots, far = _knots(indices, hazards), _far_hazards(hazards.max(initial=0), count)
        beyond = excesses_at(indices, far) - knots.max(axis=1, initial=0, keepdims=True)
        table = np.c_[knots, self._last_piece(beyond, far, count)].reshape(*grid[0].shape, -1)
        unit = float(claims.usual[SCALE]) if claims.is_fixed else None
        return Kind(list(claims.cuts), unit, log_scales.tolist(), shapes.tolist(), table.tolist())

    def _is_plain(self, claims: TailClaims) -> bool:
        """Whether one piece follows the posterior, and costs what the claims did but for chance."""
        excess = claims.excess / claims.traits[:, SCALE]
        far, threshold = _far_hazards(0, excess.size), claims.usual[THRESHOLD] / claims.usual[SCALE]
        wanted = excesses_at(claims.index[None], far)
        [(scale, shape)] = self._last_piece(wanted, far, excess.size)
        found = scale * boxcox(np.exp(far), shape)
        misses = np.abs(np.log((threshold + found) / (threshold + wanted)))
        if (misses > _margins(far, excess.size)).any():
            return False
        gap = np.log(excess.mean() * max(1 - shape, 1e-9) / scale)
        return bool(claims.is_censored.any() or abs(gap) < 2 * MARGIN + 1.5 / np.sqrt(excess.size))

    def _last_piece(self, excesses: Floats, far: Floats, count: int) -> Floats:
        """For each row of excesses, the nearest scale and shape, by least squares on their logs."""
        shapes = np.linspace(MIN_SHAPE, self.max_shape, 581)
        odds = np.exp(far - 2 * far[0] + far[1])
        gaps = np.log(excesses.clip(min=1e-9))[:, None] - np.log(boxcox(odds, shapes[:, None]))
        weights = _margins(far, count) ** -2
        log_scales = np.average(gaps, axis=2, weights=weights)
        best = (((gaps - log_scales[..., None]) ** 2) @ weights).argmin(axis=1)
        return np.column_stack([np.exp(log_scales[np.arange(best.size), best]), shapes[best]])


def _alike_in_every_fold(traits: Floats, folds: NDArray[np.int_]) -> Floats:
    """A fold with the largest claims gets the lightest tail from the rest, which is no trait."""
    logs = np.c_[np.log(traits[:, :SHAPE].clip(min=1e-300)), traits[:, SHAPE]]
    usual = logs.mean(axis=0)
    for fold in np.unique(folds):
        logs[folds == fold] += usual - logs[folds == fold].mean(axis=0)
    return np.c_[np.exp(logs[:, :SHAPE]), logs[:, SHAPE]]


def _reaches(claims: TailClaims, hazards: Floats) -> NDArray[np.bool_]:
    """Whether the largest of these claims passed the usual risk's amount at each hazard."""
    largest = (claims.excess / claims.unit(claims.traits[:, SCALE])).max()
    return excesses_at(claims.index[None], hazards)[0] < largest


def _axis(values: Floats, size: int) -> Floats:
    """Spans the values. Two points serve where they are all alike."""
    count = max(size, 2) if np.ptp(values) > 1e-6 else 2
    return np.linspace(values.min(), values.max() + 1e-6, count)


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
