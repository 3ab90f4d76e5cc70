"""Limits large claims, and loads the excess back on the risks that the evidence shows have it."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from quantariff.estimators.means.deviance import deviances
from quantariff.estimators.means.gam import PoissonGAM
from quantariff.estimators.quantiles.lognormal import LognormalQuantiles
from quantariff.estimators.shared.base import Floats

# A layer holds a third of the rows of the layer below. The excess of the top few is freak loss.
LAYER_RATIO, FREAKS = 3, 3
# A layer's relativities start to count at the first gain in out-of-fold log likelihood, and count
# in full from the second. Gradually, so that no one claim can switch them on.
GAINS_FOR_TRUST = (2.0, 6.0)
KNOTS = 4
SIZE_INPUT = "(log size)"


def limited_and_median(X: pa.Table, amounts: Floats) -> tuple[Floats, Floats]:
    """Cuts the `sqrt(n) / 2` claims that most exceed their own risk's median down to the next.

    Returns the medians too. A money cap would flatten the relativities of risks with large claims.
    """
    median = LognormalQuantiles(levels=[0.5]).fit(X, amounts).predict(X)[:, 0]
    ratios = amounts / median
    highest_kept = np.sort(ratios)[-1 - int(np.ceil(np.sqrt(amounts.size) / 2))]
    return np.where(ratios > highest_kept, highest_kept * median, amounts), median


def uplift(
    X: pa.Table, size: Floats, kept: Floats, whole: Floats, folds: NDArray[np.int_], worth: Floats
) -> Floats:
    """What to multiply each row's `kept` part by, so that groups of rows get their `whole` back.

    What was cut is sliced into layers. A GAM on the factors and the row's `size` predicts how much
    of a layer each row fills, starting from the layer below, so a huge row counts once in each.
    Freak loss is spread evenly. The total, with each row weighted by its `worth`, is preserved.
    """
    excess, is_used = whole - kept, kept > 0
    inputs = X.append_column(SIZE_INPUT, [np.log(size)])
    used, ranked = inputs.filter(is_used), np.sort(excess[excess > 0])[::-1]
    relativity, factor = np.ones((2, excess.size))
    bottom, count = 0.0, ranked.size
    while count > FREAKS:
        count = max(count // LAYER_RATIO, FREAKS)
        if (top := ranked[count]) <= bottom * (1 + 1e-9):
            continue
        filled = (np.clip(excess, bottom, top) - bottom) / (top - bottom)
        offset = (kept * relativity)[is_used]
        model, trust = _layer_model(used, filled[is_used].round(9), offset, folds[is_used])
        if trust:
            relativity = relativity * model.predict(inputs) ** trust
        relativity /= np.average(relativity, weights=kept * worth)
        factor += relativity * (top - bottom) * (filled @ worth) / (kept @ worth)
        bottom = top
    return factor * (whole @ worth) / ((factor * kept) @ worth)


def _layer_model(
    X: pa.Table, filled: Floats, offset: Floats, folds: NDArray[np.int_]
) -> tuple[PoissonGAM, float]:
    model = PoissonGAM(KNOTS, steps=False)
    if np.unique(folds[filled > 0]).size < 2:
        return model, 0.0
    model.fit(X, filled, offset, folds)
    # The benchmark is the other folds' flat rate, so that it is out of fold as the model is.
    others = [total.sum() - np.bincount(folds, total) for total in (filled, offset)]
    flat = (others[0] / others[1])[folds]
    gain = deviances(filled, flat * offset, 1) - deviances(filled, model.out_of_fold_ * offset, 1)
    return model, float(np.interp(gain.sum() / 2, GAINS_FOR_TRUST, (0, 1)))
