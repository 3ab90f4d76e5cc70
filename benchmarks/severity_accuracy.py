"""The default severity model on real books and known truths, beside its peers.

    python benchmarks/severity_accuracy.py [NAME ...]

Every figure of ours comes from `quantariff build` and SQL. The peers are in requirements.txt.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
import pandas as pd
import peers
from product import Product
from public_books import BOOKS, FOLDS, claims_of, with_fold_held_out
from scipy import stats

from quantariff.estimators import CatBoostQuantiles, ExtremeQuantileNetwork
from quantariff.estimators.quantiles.pinball import pinball_loss
from quantariff.estimators.shared.base import Floats

LEVELS = [0.5, 0.75, 0.9, 0.95, 0.99]
SEEDS = (1, 2, 3)


def real_book(name: str) -> pd.DataFrame:
    """Mean pinball loss and coverage, with each fold held out in turn."""
    claims, X = claims_of(name)
    contenders = {"flat": peers.flat, "LightGBM": peers.lightgbm, "insurance-quantile": peers.gbm}
    predicted = {key: np.empty((len(claims), len(LEVELS))) for key in ["Quantariff", *contenders]}
    for fold in FOLDS:
        held = (claims.fold == fold).to_numpy()
        with Product(with_fold_held_out(name, fold)) as product:
            for column, level in enumerate(LEVELS):
                by_policy = product.severity_at(level, BOOKS[name])["quantile"]
                predicted["Quantariff"][held, column] = by_policy[claims.policy_id[held]]
        for key, peer in contenders.items():
            predicted[key][held] = peer(X[~held], claims.amount[~held].to_numpy(), X[held], LEVELS)
    amounts = claims.amount.to_numpy()
    return pd.DataFrame(
        {
            key: [
                pinball_loss(amounts, quantiles, LEVELS),
                *(amounts[:, None] <= quantiles).mean(0)[2:],
            ]
            for key, quantiles in predicted.items()
        },
        index=["pinball", "coverage 0.9", "coverage 0.95", "coverage 0.99"],
    ).T


def lognormal_truth(seed: int) -> dict[str, float]:
    """The mean absolute error of TVaR at 0.9: 4,000 claims to fit, 1,000 to test."""
    random = np.random.default_rng(seed)
    ranges = {"vehicle_age": (1, 15), "driver_age": (21, 75), "ncd": (0, 9), "group": (1, 5)}
    X = pd.DataFrame({name: random.integers(*span, 5000) for name, span in ranges.items()})
    mu = (6.5 + 0.04 * X.vehicle_age - 0.02 * X.ncd + 0.12 * X.group).to_numpy()
    sigma = (0.4 + 0.06 * X.group).to_numpy()
    y, held = random.lognormal(mu, sigma), np.arange(5000) >= 4000
    truth = np.exp(mu + sigma**2 / 2) * stats.norm.cdf(sigma - stats.norm.ppf(0.9)) / 0.1
    estimates = {
        "Quantariff": _ours(X, y, held, 0.9, "tvar"),
        "insurance-quantile": peers.gbm_tvar(X[~held], y[~held], X[held], 0.9),
    }
    return {key: np.abs(estimate - truth[held]).mean() for key, estimate in estimates.items()}


def pareto_truth(seed: int) -> dict[str, float]:
    """The mean relative error of the 0.999 quantile: 20,000 claims to fit, 5,000 to test."""
    random = np.random.default_rng(seed)
    X = pd.DataFrame(random.uniform(-1, 1, (25_000, 5)), columns=[f"x{i}" for i in range(1, 6)])
    truth = stats.genpareto(0.3 + 0.15 * X.x4, scale=2000 * np.exp(0.6 * X.x1 + 0.4 * X.x2 * X.x3))
    y, held = truth.rvs(random_state=random), np.arange(25_000) >= 20_000

    def error(estimate: Floats) -> float:
        return np.abs(estimate / truth.ppf(0.999)[held] - 1).mean()

    # Both times include the out-of-fold thresholds.
    started = time.perf_counter()
    lower, upper = CatBoostQuantiles([0.5, 0.9]).fit(X[~held], y[~held]).out_of_fold_.T
    ExtremeQuantileNetwork().fit(X[~held], y[~held], upper, lower_threshold=lower)
    our_seconds = time.perf_counter() - started
    theirs, their_seconds = peers.eqrn(X[~held], y[~held], X[held], 0.999, seed)
    return {
        "Quantariff": error(_ours(X, y, held, 0.999, "quantile")),
        "insurance-quantile EQRN": error(theirs),
        "its fitting time over ours": their_seconds / our_seconds,
    }


def _ours(X: pd.DataFrame, y: Floats, held: np.ndarray, level: float, column: str) -> Floats:
    settings = {
        "claims": {"path": "claims.parquet", "amount": "amount"},
        "factors": dict.fromkeys(X, "numeric"),
        "holdout": {"column": "held", "value": "true"},
        "thin_segments": "none",
    }
    with Product(settings, claims=X.assign(amount=y, held=held)) as product:
        by_row = product.severity_at(level, "per_claim")[column]
        return by_row[(np.flatnonzero(held) + 1).astype(str)].to_numpy()


TRUTHS: dict[str, Callable[[int], dict[str, float]]] = {
    "lognormal": lognormal_truth,
    "pareto": pareto_truth,
}

if __name__ == "__main__":
    for chosen in sys.argv[1:] or [*BOOKS, *TRUTHS]:
        if chosen in BOOKS:
            table = real_book(chosen)
        else:
            table = pd.DataFrame({f"seed {seed}": TRUTHS[chosen](seed) for seed in SEEDS})
            table["mean"] = table.mean(axis=1)
        print(f"\n{chosen}\n{table.round(4).to_string()}", flush=True)
