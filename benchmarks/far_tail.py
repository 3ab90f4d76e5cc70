"""Capital over the true one, for seven laws of a claim's size and no factors.

    python benchmarks/far_tail.py [CLAIMS [SAMPLES]]

Each sample goes through the product's estimators, its reconciling and its intervals, but no build.
The year has a quarter as many claims as the sample.
"""

import sys

import numpy as np
from awkward_laws import SHAPES
from true_figures import AMOUNTS, Claims

from quantariff.estimators import GeneralizedParetoTail
from quantariff.estimators.shared.base import Floats
from quantariff.fits.fitted.curves import as_curves
from quantariff.fits.fitted.grids import LEVELS, Grid, tail_start
from quantariff.losses.curves import Curves
from quantariff.losses.doubt import PUBLISHED, Evidence, Laws
from quantariff.losses.loss_curves import LossCurves
from quantariff.losses.mixture import ClaimMixture, amounts_for
from quantariff.losses.payments import Payments
from quantariff.losses.pieces import TailPieces
from quantariff.losses.reconciling import Reconciler
from quantariff.losses.total import TotalLoss
from quantariff.losses.uncertainty import Totals, bounds

LEVEL, MAX_SHAPE = np.array([0.995]), 0.95


def fitted_curve(amounts: Floats) -> Curves:
    start, ones = tail_start(amounts), np.ones(amounts.size)
    grid = Grid("per_claim", [*LEVELS[start - 1e-3 > LEVELS], start], amounts.min(), np.inf, "[]")
    quantiles = np.outer(ones, np.quantile(amounts, grid.fitted_levels))
    X, thresholds = ones[:, None], quantiles[:, -1]
    tail = np.c_[GeneralizedParetoTail().fit(X, amounts, thresholds).predict(X, thresholds)]
    pieces = TailPieces().fit(amounts, thresholds, ones < 0, tail, start)
    curves, means = as_curves(grid, quantiles, tail, pieces), amounts.mean() * ones
    return Reconciler().fit(curves, amounts, means).apply(curves[:1], means[:1])


def capital(amounts: Floats, claims: float) -> Floats:
    """The estimate, and the two ends of its interval."""
    curve, one = fitted_curve(amounts), np.ones(1)
    points = amounts_for(curve, claims, [])
    total = TotalLoss(ClaimMixture(points, *(row for [row] in curve.beyond(points))), claims)
    estimate = total.quantiles(LEVEL).amounts[0] - claims * curve.mean()[0]

    risk = Payments(
        np.arange(1), claims * one, LossCurves(**vars(curve)), 0 * one, np.inf * one, one < 0
    )
    seen = Evidence(
        amounts, np.inf * amounts, tail_start(amounts), amounts.size, 1, amounts.size**-0.5
    )
    totals = Totals.of([Laws.of(risk, seen, MAX_SHAPE)], shock=0)
    capitals = totals.quantiles(LEVEL)[:, 0] - totals.mean
    return estimate + np.r_[0, bounds(capitals) - capitals[PUBLISHED]]


def ratios(law: str, claims: int, samples: int) -> Floats:
    """A row for each sample: the estimate and its interval, over the truth."""
    truth = Claims(AMOUNTS, claims / 4 * SHAPES[law].survival(AMOUNTS)).capital
    drawn = (SHAPES[law].drawn(np.random.default_rng(seed), claims) for seed in range(samples))
    return np.array([capital(amounts, claims / 4) for amounts in drawn]) / truth


def main(claims: int = 20_000, samples: int = 40) -> None:
    print(f"{'law':16} median (10% to 90%)   the interval is above, holds, is below")
    for law in SHAPES:
        estimate, lower, upper = ratios(law, claims, samples).T
        spread = "{:5.2f} ({:.2f} to {:.2f})".format(*np.quantile(estimate, [0.5, 0.1, 0.9]))
        above, below = (lower > 1).mean(), (upper < 1).mean()
        print(f"{law:16} {spread}   {above:.0%}, {1 - above - below:.0%}, {below:.0%}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
