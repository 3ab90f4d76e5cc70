"""Coverage and pinball loss of a high quantile from few claims, where the truth is known.

Each row is 100 samples for each of three seeds. The loss is exact given the fit, on the money
scale, and is divided by the true quantile's.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from quantariff.estimators import LinearQuantiles, WassersteinQuantiles
from quantariff.estimators.shared.base import Floats

SEEDS, DRAWS, TEST_RISKS = (1, 2, 3), 100, 500


@dataclass(frozen=True)
class Truth:
    """log y = 9 + signal * (0.3 x1 - 0.2 x2) + exp(fan * x1) * noise."""

    name: str
    claims: int = 200
    level: float = 0.99
    factors: int = 3
    signal: float = 1.0
    fan: float = 0.0

    def location_and_scale(self, X: Floats) -> tuple[Floats, Floats]:
        return 9 + self.signal * (0.3 * X[:, 0] - 0.2 * X[:, 1]), np.exp(self.fan * X[:, 0])

    def coverage_and_loss(self, X: Floats, log_quantile: Floats) -> Floats:
        location, scale = self.location_and_scale(X)
        z, quantile = (log_quantile - location) / scale, np.exp(log_quantile)
        mean = np.exp(location + scale**2 / 2)
        stop_loss = mean * stats.norm.cdf(scale - z) - quantile * stats.norm.sf(z)
        loss = stop_loss + (1 - self.level) * (quantile - mean)
        return np.array([stats.norm.cdf(z).mean(), loss.mean()])


TRUTHS = [
    Truth("200 claims"),
    Truth("50 claims", claims=50),
    Truth("1,000 claims", claims=1000),
    Truth("level 0.95", level=0.95),
    Truth("level 0.995", level=0.995),
    Truth("25 factors", factors=25),
    Truth("strong factors", signal=3),
    Truth("spread varies", fan=0.25),
]


def measure(truth: Truth) -> dict[str, float]:
    models = {"wdrqr": WassersteinQuantiles, "linear_qr": LinearQuantiles}
    scores: dict[str, list[Floats]] = {name: [] for name in models}
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        risks = random.normal(size=(TEST_RISKS, truth.factors))
        location, scale = truth.location_and_scale(risks)
        _, best = truth.coverage_and_loss(risks, location + scale * stats.norm.ppf(truth.level))
        for _ in range(DRAWS):
            X = random.normal(size=(truth.claims, truth.factors))
            amounts = random.lognormal(*truth.location_and_scale(X))
            for name, model in models.items():
                fitted = model([truth.level]).fit(X, amounts).predict(risks)[:, 0]
                scores[name].append(truth.coverage_and_loss(risks, np.log(fitted)) / [1, best])
    return {
        f"{name} {figure}": value
        for name in models
        for figure, value in zip(("coverage", "loss"), np.mean(scores[name], axis=0), strict=True)
    }


if __name__ == "__main__":
    print(pd.DataFrame({truth.name: measure(truth) for truth in TRUTHS}).T.round(4).to_string())
