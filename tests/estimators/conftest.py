import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def risks():
    random = np.random.default_rng(1)
    rows = 6000
    X = pd.DataFrame(
        {
            "zone": random.choice(list("abc"), rows, p=[0.2, 0.5, 0.3]),
            "age": random.uniform(18, 80, rows),
        }
    )
    signal = 0.5 * (X.zone == "a") - 0.01 * X.age
    exposure = random.uniform(0.1, 2, rows)
    return {
        "X": X,
        "exposure": exposure,
        "count": random.poisson(0.4 * np.exp(signal) * exposure),
        "log_median": (7 + 2 * signal).to_numpy(),
        "amount": np.exp(7 + 2 * signal + random.normal(0, 0.8, rows)).to_numpy(),
    }
