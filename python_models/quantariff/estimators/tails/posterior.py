"""What the large claims say about a tail: its forms, each weighed by its evidence.

A bin's likelihood is Poisson: the claims that end in it, against the length that passed through
it. Each form's posterior is taken by Laplace's approximation.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.special import logsumexp, ndtr, softmax

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.tails import forms
from quantariff.estimators.tails.forms import BINS, EDGES, MIDDLES, WIDTH, Form

MOST_STEPS, LONGEST_STEP = 60, 2.0
HALVINGS = 30


@dataclass(frozen=True)
class Excesses:
    """The claims above the threshold, summed by bin."""

    ended: Floats
    passed: Floats
    # The position of the largest, censored or not.
    furthest: float
    # What the claims' risks and units add to the log likelihood of their amounts.
    known: float

    @classmethod
    def of(
        cls,
        excess: Floats,
        unit: Floats | float,
        is_censored: NDArray[np.bool_],
        risk: Floats | float = 1,
    ) -> Self:
        """`risk` multiplies each claim's hazard, in a column for each bin."""
        at = forms.position(excess / unit).clip(max=EDGES[-1] - 1e-9)
        bins, risk = (at / WIDTH).astype(int), np.broadcast_to(risk, (at.size, BINS))
        ended = np.bincount(bins, ~is_censored, BINS).astype(float)
        passed = ((at[:, None] - EDGES[:-1]).clip(0, WIDTH) * risk).sum(axis=0)
        known = (
            np.log(risk[np.arange(at.size), bins] / (unit / forms.SPREAD + excess)) @ ~is_censored
        )
        return cls(ended, passed, float(at.max()), float(known))


@dataclass(frozen=True)
class _Fit:
    form: Form
    log_evidence: float
    mode: Floats
    # Turns standard normal draws into departures from the mode.
    spread: Floats


@dataclass(frozen=True)
class TailPosterior:
    fits: list[_Fit]
    weights: Floats
    log_evidence: float
    # Past the largest claim, only `max_shape` keeps the mean finite.
    least_index: Floats

    @classmethod
    def of(cls, seen: Excesses, start: float, relative_scale: float, max_shape: float) -> Self:
        fits: list[_Fit] = []
        for form in forms.forms(start, relative_scale):
            # A departure starts from its course's own fit, which comes first.
            if not form.bumps.size:
                plain = _fitted(form, seen, np.zeros(form.size))
            first = np.r_[plain.mode, np.zeros(form.bumps.shape[1])]
            fits.append(_fitted(form, seen, first) if form.bumps.size else plain)
        evidence = np.array([fit.log_evidence for fit in fits])
        least_index = (seen.furthest < MIDDLES) / max(max_shape, 1e-3)
        return cls(fits, softmax(evidence), logsumexp(evidence) + seen.known, least_index)

    def median(self) -> Floats:
        """Each bin's median index."""
        centres, slopes = zip(*(fit.form.with_slopes(fit.mode) for fit in self.fits), strict=True)
        pairs = zip(slopes, self.fits, strict=True)
        errors = np.array([np.linalg.norm(slope @ fit.spread, axis=1) for slope, fit in pairs])
        low, high = (np.full(BINS, end) for end in forms.LOG_INDEX_RANGE)
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            is_high = self.weights @ ndtr((middle - np.array(centres)) / (errors + 1e-9)) > 0.5
            low, high = np.where(is_high, low, middle), np.where(is_high, middle, high)
        return np.maximum(np.exp(high), self.least_index)

    def draws(self, count: int, random: np.random.Generator) -> Floats:
        """Rows of indices. Each form has its share of them."""
        chosen = np.searchsorted(self.weights.cumsum(), (np.arange(count) + 0.5) / count)
        scores = random.standard_normal((count, max(fit.mode.size for fit in self.fits)))
        logs = np.empty((count, BINS))
        for index in np.unique(chosen):
            fit, rows = self.fits[index], chosen == index
            steps = scores[rows, : fit.mode.size] @ fit.spread.T
            centre, slopes = fit.form.with_slopes(fit.mode)
            # Among the claims, the approximation holds only for the form's tangent.
            tangent = (centre + steps @ slopes.T).clip(*forms.LOG_INDEX_RANGE)
            logs[rows] = np.where(self.least_index, fit.form.log_indices(fit.mode + steps), tangent)
        return np.maximum(np.exp(logs), self.least_index)


def excesses_at(indices: Floats, hazards: Floats) -> Floats:
    """For each row of indices, the excess at each cumulative hazard. The last bin has no end."""
    reached = np.pad(indices.cumsum(axis=1) * WIDTH, ((0, 0), (1, 0)))
    within = np.array([np.interp(hazards, row, EDGES) for row in reached])
    beyond = (hazards - reached[:, -1:]).clip(min=0) / indices[:, -1:]
    return np.expm1(np.minimum(within + beyond, 200)) / forms.SPREAD


def _fitted(form: Form, seen: Excesses, mode: Floats) -> _Fit:
    """By Fisher's scoring, halving any step that loses ground."""

    def loss(log_index: Floats, at: Floats) -> float:
        return float(seen.passed @ np.exp(log_index) - seen.ended @ log_index + at @ at / 2)

    for _ in range(MOST_STEPS):
        log_index, slopes = form.with_slopes(mode)
        least, expected = loss(log_index, mode), seen.passed * np.exp(log_index)
        root = np.linalg.cholesky(slopes.T @ (slopes * expected[:, None]) + np.eye(mode.size))
        gradient = slopes.T @ (expected - seen.ended) + mode
        step = linalg.cho_solve((root, True), gradient, check_finite=False)
        if gradient @ step < 1e-5:
            break
        step /= max(np.abs(step).max() / LONGEST_STEP, 1)
        for _ in range(HALVINGS):
            if loss(form.log_indices((mode - step)[None])[0], mode - step) < least:
                break
            step /= 2
        else:
            break
        mode = mode - step
    evidence = form.log_prior - least - np.log(root.diagonal()).sum()
    return _Fit(form, float(evidence), mode, np.linalg.inv(root).T)
