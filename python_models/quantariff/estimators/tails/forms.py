"""The forms that a tail may take, each as a prior over its local Pareto index.

An excess `w` over the threshold, in units of the tail's scale, stands at the position
`log(1 + 0.7 w)`. That is about the log of the claim over the threshold, so the hazard along it is
the local Pareto index. It is held constant within narrow bins.

A form is the course that a familiar law takes, plus a smooth departure from it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import product

import numpy as np
from scipy.special import expit, log_ndtr, ndtri

from quantariff.estimators.shared.base import Floats

SPREAD, WIDTH, BINS = 0.7, 0.125, 96
EDGES = WIDTH * np.arange(BINS + 1)
MIDDLES = EDGES[:-1] + WIDTH / 2
EXCESSES = np.expm1(EDGES) / SPREAD
# The prior odds. Few claims cannot tell the heavy forms from the light ones, whose narrower priors
# would then win. Too light a tail is the dangerous mistake.
ODDS = {"pareto": 10.0, "lognormal": 1.0, "weibull": 0.5, "two kinds": 12.0}
# The positions near which a second kind of claim may gather.
SECOND_KINDS = (1.2, 2.4, 3.6)
# A departure is a Gaussian process of one of these sizes and lengths, and has this chance.
DEPARTURES, DEPARTURE_CHANCE = list(product((0.2, 0.6, 1.5), (0.3, 1.0))), 0.5
# How far the law of the large claims may differ from the law of all, in where its tail starts.
START_DOUBT = 0.25
LOG_INDEX_RANGE = (-12.0, 8.0)
# From rows of standard normal parameters, the cumulative hazard at each edge.
Course = Callable[[Floats], Floats]


def position(excess: Floats) -> Floats:
    return np.log1p(SPREAD * excess)


@dataclass(frozen=True)
class Form:
    """Its parameters are standard normal: `size` for the course, then one for each bump."""

    course: Course
    size: int
    bumps: Floats
    log_prior: float

    def log_indices(self, parameters: Floats) -> Floats:
        """A row of bins for each row of parameters."""
        own, departure = parameters[:, : self.size], parameters[:, self.size :]
        index = np.diff(self.course(own.T[..., None])).clip(min=1e-7) / WIDTH
        return (np.log(index) + departure @ self.bumps.T).clip(*LOG_INDEX_RANGE)

    def with_slopes(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Each bin's log index, and its slope in each parameter."""
        steps = 1e-5 * np.eye(self.size, parameters.size)
        at = self.log_indices(parameters + np.vstack([0 * parameters, steps, -steps]))
        by_course = (at[1 : self.size + 1] - at[self.size + 1 :]).T / 2e-5
        return at[0], np.hstack([by_course, self.bumps])


def forms(start: float, relative_scale: float) -> Iterator[Form]:
    """For a tail from the level `start`, whose scale is `relative_scale` times its threshold."""
    log_claims = np.log1p(relative_scale * EXCESSES)

    def pareto(parameters: Floats) -> Floats:
        # The shape centres on 0.5, and passes 1 about one time in twenty.
        shape = expit(1.2 * parameters[1]) + (parameters[1] - 1).clip(min=0) ** 2 / 3
        scale = np.exp(parameters[0])
        return np.log1p(shape * EXCESSES / scale) / shape

    def lognormal(parameters: Floats) -> Floats:
        score = ndtri(start) + START_DOUBT * parameters[1]
        hazard = np.exp(-(score**2 + np.log(2 * np.pi)) / 2 - log_ndtr(-score))
        slope = np.exp(-parameters[0]) / hazard / relative_scale
        return log_ndtr(-score) - log_ndtr(-score - slope * log_claims)

    def weibull(parameters: Floats) -> Floats:
        passed = -np.log1p(-start) * np.exp(START_DOUBT * parameters[1])
        power = np.exp(-parameters[0]) / passed / relative_scale
        return passed * np.expm1(np.minimum(power * log_claims, 300 + log_claims))

    def two_kinds(near: float, parameters: Floats) -> Floats:
        share = expit(1.5 * parameters[2] - 1.5)
        centre, spread = near + 0.6 * parameters[3], 0.6 * np.exp(0.7 * parameters[4])
        large = log_ndtr((centre - EDGES) / spread) - log_ndtr(centre / spread)
        return -np.logaddexp(np.log1p(-share) - lognormal(parameters), np.log(share) + large)

    courses: list[tuple[Course, int, float]] = [
        (law, 2, ODDS[law.__name__]) for law in (pareto, lognormal, weibull)
    ]
    each = ODDS["two kinds"] / len(SECOND_KINDS)
    courses += [(partial(two_kinds, near), 5, each) for near in SECOND_KINDS]
    for course, count, odds in courses:
        odds /= sum(ODDS.values())
        yield Form(course, count, np.empty((BINS, 0)), np.log(odds * (1 - DEPARTURE_CHANCE)))
        for size, length in DEPARTURES:
            chance = DEPARTURE_CHANCE / len(DEPARTURES)
            yield Form(course, count, size * _bumps(length), np.log(odds * chance))


@cache
def _bumps(length: float) -> Floats:
    """Overlapping bells whose sum, with standard normal weights, has a variance of 1 in any bin."""
    centres = np.arange(-length, EDGES[-1] + 2 * length, length)
    bells = np.exp(-(((MIDDLES[:, None] - centres) / length) ** 2))
    return bells * (bells > 1e-12) / np.linalg.norm(bells, axis=1, keepdims=True)
