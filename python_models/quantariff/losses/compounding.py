"""The quantiles of a sum of claims for very many risks, from the FFTs of a few like them."""

from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from quantariff.estimators.means.count_law import Counts
from quantariff.estimators.shared.base import Floats, chunks
from quantariff.estimators.shared.contracts import BaseEstimator
from quantariff.losses.curves import Curves, significant
from quantariff.losses.sums import rough_quantiles, sum_quantiles

# Curves are compared by their log quantiles at these levels, less their mean, times the weights.
COMPARED_LEVELS = np.array([0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 0.99, 0.997, 0.9997])
# With few claims in a claiming year, a sum's far tail is a single claim's, so it has little weight.
WEIGHTS_FOR_FEW = np.array([0.15, 0.4, 1, 1.6, 1.6, 0.7, 0.3, 0.1, 0.05])
WEIGHTS_FOR_MANY = np.array([0.15, 0.3, 0.6, 1, 1, 1, 1, 0.8, 0.5])
FEW_CLAIMS = 1.15
# Distances are whole multiples of this, so that no rounding error can change which is least.
DISTANCE_UNIT = 1 / 256
# Prototypes are added while some curve is further than this from every prototype.
NEAR = 0.02
# By expected claims given any, how far from every prototype a risk must be to get a separate FFT.
TOO_FAR = {1.01: 0.2, 1.04: 0.09, 1.08: 0.075}
# The FFTs are at whole multiples of NODE_STEP, in sqrt(log(expected claims given any)). With fewer
# than FEW_PROTOTYPES the steps are shorter, for the same work. That serves fixed benefits, whose
# sums jump.
NODE_STEP, FEW_PROTOTYPES = 0.08, 24
PROTOTYPE_DIGITS = 4
# Where a greater share of sums than RARELY_CAPPED hold a capped claim, their quantiles turn a
# corner, so the distance allowed is cut by NEARER_AT_A_CORNER. Smaller shares count as about equal.
RARELY_CAPPED, NEARER_AT_A_CORNER = 0.003, 0.6
# A curve's width is the ratio of its quantiles at these levels. Where it is under NARROW, two
# ordinary claims outweigh a large one. That is a sharper corner, so the prototype must be NEAR.
# By VERY_NARROW the corner is almost a jump, and only a prototype of the very same shape will do.
WIDTH_LEVELS, NARROW, VERY_NARROW = np.array([0.75, 0.975]), 2.5, 1.5
Key = tuple[int, int, float]


class Compounder(BaseEstimator):
    """A sum's quantile is `rough_quantiles` times a correction that changes slowly with the curve.

    So the correction is found for prototypes of the training curves, at a ladder of claim rates,
    and each risk takes its nearest prototype's. `levels` are those of the sum, and `dispersion`
    is a year's. The prototypes are in units of their thresholds, with a cap of 0 for none.
    The corrections that the training risks need are stored, so that a quote seldom takes an FFT.
    """

    claim_levels_: Floats
    prototypes_: Floats
    # A row for each correction: its key, and then its value at each level.
    corrections_: Floats
    narrow_: float

    def __init__(self, levels: list[float], dispersion: float = 0.0) -> None:
        self.levels = levels
        self.dispersion = dispersion
        self._traits: dict[bool, tuple[Floats, Floats]] = {}

    def fit(self, claims: Curves, counts: Counts) -> Self:
        """Half of the prototypes go to the furthest curves, and half where curves are crowded."""
        has_few, chosen = bool(np.median(counts.mean_given_any) < FEW_CLAIMS), [0]
        traits, _ = _traits(claims, has_few)
        distance = _distances(traits, traits[0])
        while len(chosen) < 3 * np.sqrt(len(claims)) and distance.max() > NEAR:
            weights = (distance**2).cumsum()
            drawn = np.searchsorted(weights, (len(chosen) * 0.618034 % 1) * weights[-1], "right")
            chosen.append(int(distance.argmax() if len(chosen) % 2 else drawn))
            distance = np.minimum(distance, _distances(traits, traits[chosen[-1]]))
        picked = claims[chosen].in_units_of(claims.knots[chosen, -1])
        caps = np.where(np.isinf(picked.caps), 0, picked.caps)
        figures = np.column_stack([picked.knots, picked.scale, picked.shape, caps])
        # Rounded, so that they are the same in any currency.
        rounded = [float(f"{figure:.{PROTOTYPE_DIGITS}g}") for figure in figures.ravel()]
        self.claim_levels_, self.prototypes_ = claims.levels, np.reshape(rounded, figures.shape)
        self.narrow_, self._known, self._traits = NARROW, {}, {}
        nearest, is_far = self._nearest_prototypes(claims, counts)
        if not is_far.all():
            self._between_nodes(nearest[~is_far], counts[~is_far])
        self.corrections_ = np.array([[*key, *row] for key, row in sorted(self._known.items())])
        return self

    def predict(self, claims: Curves, counts: Counts) -> Floats:
        """The sums' quantiles given any claim, in a row a risk and a column a level."""
        levels = np.array(self.levels)
        nearest, is_far = self._nearest_prototypes(claims, counts)
        sums, near = np.empty((len(claims), levels.size)), np.flatnonzero(~is_far)
        if is_far.any():
            sums[is_far] = sum_quantiles(claims[is_far], counts[is_far], levels)
        for chunk in chunks(near.size):
            rows = near[chunk]
            sums[rows] = rough_quantiles(claims[rows], counts[rows], levels)
        if near.size:
            sums[near] *= self._between_nodes(nearest[near], counts[near])
        return np.maximum.accumulate(sums, axis=1)

    @property
    def knot_levels(self) -> Floats:
        """An extended curve's levels. The first of `levels` is for 0; the last two set a tail."""
        return np.r_[0, self.levels[1:-2]]

    @property
    def _node_step(self) -> float:
        return NODE_STEP / max(FEW_PROTOTYPES // len(self.prototypes_), 1)

    @cached_property
    def _known(self) -> dict[Key, Floats]:
        return {(int(row[0]), int(row[1]), float(row[2])): row[3:] for row in self.corrections_}

    def _nearest_prototypes(
        self, claims: Curves, counts: Counts
    ) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        """Each risk's nearest prototype, and whether that is too far away to use."""
        nearest = np.empty(len(claims), np.intp)
        distance, at_cap = np.empty((2, len(claims)))
        for has_few in (True, False):
            if (rows := (counts.mean_given_any < FEW_CLAIMS) == has_few).any():
                if has_few not in self._traits:
                    self._traits[has_few] = _traits(self._prototypes(), has_few)
                prototypes, prototypes_at_cap = self._traits[has_few]
                traits, risks_at_cap = _traits(claims[rows], has_few)
                nearest[rows], distance[rows] = _nearest(traits, prototypes)
                at_cap[rows] = np.maximum(risks_at_cap, prototypes_at_cap[nearest[rows]])
        furthest = np.interp(counts.mean_given_any, list(TOO_FAR), list(TOO_FAR.values()))
        furthest[at_cap * counts.mean_given_any > RARELY_CAPPED] *= NEARER_AT_A_CORNER
        width = np.minimum(_width(claims), _width(self._prototypes())[nearest])
        is_narrow = width < self.narrow_
        furthest[is_narrow] = np.interp(width[is_narrow], [VERY_NARROW, NARROW], [0, NEAR])
        return nearest, distance > furthest

    def _between_nodes(self, prototype: NDArray[np.intp], counts: Counts) -> Floats:
        place = np.log(counts.mean_given_any).clip(min=0) / self._node_step**2
        node = np.sqrt(place).astype(int)
        lower, upper = (self._correction(prototype, node + i, counts.dispersion) for i in (0, 1))
        upper -= lower
        upper *= ((place - node**2) / (2 * node + 1))[:, None]
        return np.add(lower, upper, out=upper)

    def _prototypes(self) -> Curves:
        knots, (scale, shape, caps) = self.prototypes_[:, :-3], self.prototypes_[:, -3:].T
        return Curves(self.claim_levels_, knots, scale, shape, np.where(caps > 0, caps, np.inf))

    def _correction(
        self, prototype: NDArray[np.intp], node: NDArray[np.intp], dispersion: Floats
    ) -> Floats:
        # Rows of other lengths have other dispersions, which matter less the fewer the claims.
        step = np.maximum(0.0128 / (np.maximum(node, 1) * self._node_step) ** 2, 1 / 64)
        rung = np.round((_spread(dispersion) - _spread(self.dispersion)) / step).astype(int)
        _, first, inverse = np.unique(
            (prototype * 10_000 + node) * 1000 + rung, return_index=True, return_inverse=True
        )
        spread = (_spread(self.dispersion) + rung * step)[first].clip(0.003, 0.99)
        rounded = np.where(rung[first] == 0, self.dispersion, spread**2 / (1 - spread**2))
        keys = list(
            zip(prototype[first].tolist(), node[first].tolist(), rounded.tolist(), strict=True)
        )
        if missing := [key for key in keys if key not in self._known]:
            self._known.update(zip(missing, self._computed(missing), strict=True))
        return np.array([self._known[key] for key in keys])[inverse]

    def _computed(self, keys: list[Key]) -> Floats:
        prototype, node, dispersion = map(np.array, zip(*keys, strict=True))
        levels, several = np.array(self.levels), node > 0
        claims = self._prototypes()[prototype[several]]
        counts = _counts_with(np.exp((node[several] * self._node_step) ** 2), dispersion[several])
        corrections = np.ones((len(keys), levels.size))
        corrections[several] = sum_quantiles(claims, counts, levels)
        corrections[several] /= rough_quantiles(claims, counts, levels)
        return significant(corrections)


def _spread(dispersion: float | Floats) -> Floats:
    return np.sqrt(np.divide(dispersion, 1 + dispersion))


def _counts_with(mean_given_any: Floats, dispersion: Floats) -> Counts:
    low, high = np.full(dispersion.size, -30.0), np.log(mean_given_any)
    for _ in range(40):
        middle = (low + high) / 2
        is_above = Counts(np.exp(middle), dispersion).mean_given_any > mean_given_any
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return Counts(np.exp(high), dispersion)


def _traits(claims: Curves, has_few: bool) -> tuple[Floats, Floats]:
    """The figures that curves are compared by, and each curve's chance of a claim at its cap."""
    weights = WEIGHTS_FOR_FEW if has_few else WEIGHTS_FOR_MANY
    logs = np.log(claims.quantiles(COMPARED_LEVELS))
    centred = logs - np.average(logs, axis=1, weights=weights)[:, None]
    # A sum's quantiles step at the cap, at a level that this chance sets.
    at_cap = _chance_at_cap(claims)
    traits = np.column_stack([centred * weights, np.log(at_cap + RARELY_CAPPED)])
    return np.round(traits / DISTANCE_UNIT), at_cap


def _width(claims: Curves) -> Floats:
    ordinary, large = claims.quantiles(WIDTH_LEVELS).T
    return large / ordinary


def _chance_at_cap(claims: Curves) -> Floats:
    at_cap, is_capped = np.zeros(len(claims)), np.isfinite(claims.caps)
    if capped := claims[is_capped]:
        at_cap[is_capped] = capped.in_units_of(capped.caps).beyond(np.array([1 - 1e-3]))[0][:, 0]
    return at_cap


def _nearest(traits: Floats, others: Floats) -> tuple[NDArray[np.intp], Floats]:
    """For each row, which of the others is nearest, and how far it is."""
    padded = np.column_stack([traits, np.ones(len(traits))])
    pulls = np.vstack([-2 * others.T, (others**2).sum(axis=1)])
    nearest = np.concatenate(
        [(padded[rows] @ pulls).argmin(axis=1) for rows in chunks(len(traits))]
    )
    return nearest, _distances(traits, others[nearest])


def _distances(traits: Floats, others: Floats) -> Floats:
    gaps = traits - others
    return np.sqrt(np.einsum("ij,ij->i", gaps, gaps)) * DISTANCE_UNIT
