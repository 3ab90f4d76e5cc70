"""The laws of a claim's size that the awkward books draw from. Each has a median near 1."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from quantariff.estimators.shared.base import Floats


@dataclass(frozen=True)
class Law:
    """A mixture of SciPy's distributions, each beside its share."""

    parts: tuple[tuple[float, Any], ...]

    def survival(self, amounts: Floats) -> Floats:
        return np.sum([share * part.sf(amounts) for share, part in self.parts], axis=0)

    def drawn(self, random: Generator, count: int) -> Floats:
        shares = [share for share, _ in self.parts]
        each = [part.rvs(count, random_state=random) for _, part in self.parts]
        return np.choose(random.choice(len(shares), count, p=shares), each)


def alone(part: Any) -> Law:
    return Law(((1.0, part),))


def lognormal(spread: float, median: float = 1) -> Any:
    return stats.lognorm(spread, scale=median)


ORDINARY = alone(lognormal(0.8))
# The laws of the manual's table of capital.
SHAPES = {
    "lognormal": alone(lognormal(1)),
    "wide lognormal": alone(lognormal(1.5)),
    "Weibull": alone(stats.weibull_min(0.5, scale=2)),
    "Pareto": alone(stats.genpareto(0.5, scale=1.2)),
    "Burr": alone(stats.burr12(2, 1.1)),
    "humped": Law(((0.99, lognormal(0.8)), (0.01, lognormal(0.3, 65.8)))),
    "mixed": Law(((0.97, lognormal(0.8)), (0.03, lognormal(1.3, 11.83)))),
}
LAWS = SHAPES | {
    "narrow": alone(lognormal(0.3)),
    "bounded": alone(stats.beta(1.2, 4, scale=5)),
    "uniform": alone(stats.uniform(0.5, 1)),
    "fixed": alone(stats.uniform(1, 1e-9)),
}
