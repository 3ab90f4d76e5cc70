"""Times the quantile solvers beside R's quantreg and scikit-learn, on dataCar's claim totals.

Needs Rscript with quantreg (Debian: r-cran-quantreg).
"""

import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from public_books import DATA
from sklearn.linear_model import QuantileRegressor

from quantariff.estimators import LinearQuantiles, ParametricQuantiles

FACTORS = ["veh_body", "veh_age", "gender", "area", "agecat"]
LEVELS = [step / 100 for step in range(1, 100)]
CHECKED_LEVELS = [0.5, 0.9, 0.99]
ROUNDS = 5

R_SCRIPT = """
suppressMessages(library(quantreg))
data <- as.matrix(read.csv(commandArgs(TRUE)[1], header = FALSE))
y <- data[, 1]; X <- data[, -1]
fit <- function(tau) suppressWarnings(rq.fit(X, y, tau, method = "fn"))
loss <- function(tau) { r <- fit(tau)$residuals; sum(r * (tau - (r < 0))) }
losses <- sapply(c(0.5, 0.9, 0.99), loss)
cat(system.time(for (tau in 1:99 / 100) fit(tau))[["elapsed"]], sprintf("%.12f", losses))
"""


def seconds(job: Callable[[], object]) -> float:
    started = time.perf_counter()
    job()
    return time.perf_counter() - started


def main() -> None:
    cars = pd.read_parquet(DATA / "datacar.parquet").query("claimcst0 > 0")
    X, amounts = cars[FACTORS].astype(str), cars.claimcst0.to_numpy()
    y, dummies = np.log(amounts), pd.get_dummies(X, drop_first=True).to_numpy(float)

    rounds = []
    with tempfile.TemporaryDirectory() as folder:
        data, script = Path(folder, "data.csv"), Path(folder, "fit.R")
        np.savetxt(data, np.column_stack([y, np.ones(y.size), dummies]), delimiter=",")
        script.write_text(R_SCRIPT)
        # Interleaved, so that a busy spell on the machine slows every contender alike.
        for _ in range(ROUNDS):
            output = subprocess.check_output(["Rscript", script, data], text=True)
            quantreg_seconds, *quantreg_losses = map(float, output.split())
            one_level = seconds(lambda: QuantileRegressor(quantile=0.9, alpha=0).fit(dummies, y))
            rounds.append(
                {
                    "quantreg fn, 99 fits": quantreg_seconds,
                    "scikit-learn, one fit times 99": 99 * one_level,
                    "linear_qr, 99 fits": seconds(lambda: LinearQuantiles(LEVELS).fit(X, amounts)),
                    "parametric_qr, cubic": seconds(lambda: ParametricQuantiles().fit(X, amounts)),
                }
            )
    times = pd.DataFrame(rounds).median()
    print(
        pd.DataFrame({"seconds": times, "times quantreg's speed": times.iloc[0] / times}).round(2)
    )

    fitted = LinearQuantiles(CHECKED_LEVELS).fit(X, amounts).predict_unsorted(X)
    residuals = y[:, None] - np.log(fitted)
    losses = (residuals * (np.array(CHECKED_LEVELS) - (residuals < 0))).sum(axis=0)
    for level, ours, theirs in zip(CHECKED_LEVELS, losses, quantreg_losses, strict=True):
        print(f"check loss at {level}: {ours:.9f}, quantreg's times 1 {ours / theirs - 1:+.1e}")


if __name__ == "__main__":
    main()
