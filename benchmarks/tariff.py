"""`auto`, `tables` and the published tariff on four motor books, beside t-boost.

python benchmarks/tariff.py [BOOK ...]
"""

import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars
import yaml
from product import Product
from public_books import DATA, with_fold_held_out
from sklearn.metrics import mean_poisson_deviance
from t_boost import TBoostRegressor

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.public_books import fremotor

BOOKS = ("datacar", "pg17", "fremotor", "fremtpl2")
POLICIES = """
    from marts.policies
    inner join (select policy_id, frequency from marts.policy_expected_loss) using (policy_id)
    inner join (select policy_id, technical_premium, tariff_premium from marts.policy_tariff)
        using (policy_id)
    where is_modelled order by policy_id
"""


def settings_of(name: str, folder: Path) -> dict[str, Any]:
    if name != "fremotor":
        return with_fold_held_out(name, 0)
    settings = yaml.safe_load(fremotor(DATA, folder, True).read_text())
    for section in ("policies", "claims"):
        settings[section]["path"] = str(folder / settings[section]["path"])
    return settings


def by_t_boost(policies: pd.DataFrame, factors: list[str]) -> np.ndarray:
    """With its defaults."""
    rows = polars.from_pandas(policies[[*factors, "claim_count", "exposure", "is_holdout"]])
    training = rows.filter(~polars.col("is_holdout")).drop("is_holdout")
    with warnings.catch_warnings(action="ignore"):
        model = TBoostRegressor(objective="poisson").fit(
            training, "claim_count", exposure="exposure"
        )
        return np.asarray(model.predict(rows.select(factors)), dtype=float)


def measure(name: str, folder: Path) -> None:
    settings = settings_of(name, folder) | {"segments": [], "tariff": True}
    rates = {}
    for model in ("tables", "auto"):
        with Product(settings | {"models": {"frequency": model}}) as product:
            policies = product.query(POLICIES)
            [tariff] = product.query("from marts.tariff_summary").itertuples()
        rates[model] = policies.frequency.to_numpy()
    started = time.perf_counter()
    peer = by_t_boost(policies, list(settings["factors"]))
    held = policies.is_holdout.to_numpy()
    counts, years = policies.claim_count[held].to_numpy(float), policies.exposure[held].to_numpy()
    reference = mean_poisson_deviance(counts, peer[held] * years)
    print(f"{name}: t-boost {reference:.6f}, in {time.perf_counter() - started:.0f} s")
    for model, own in rates.items():
        gaps = 2 * ((own - peer)[held] * years - counts * np.log(own / peer)[held]) / reference
        error = gaps.std() / np.sqrt(gaps.size)
        deviance = mean_poisson_deviance(counts, own[held] * years)
        print(f"  {model} {deviance:.6f}, {gaps.mean():+.3%} (standard error {error:.3%})")
    by_policy = (policies.tariff_premium / policies.technical_premium - 1).abs().mean()
    print(
        f"  tariff: {tariff.two_way_tables} two-way tables, {tariff.mean_distance:.2%} from auto's "
        f"premium ({by_policy:.2%} by policy), holdout deviance "
        f"{tariff.tariff_deviance / tariff.technical_deviance - 1:+.2%}",
        flush=True,
    )


if __name__ == "__main__":
    for book in sys.argv[1:] or BOOKS:
        with tempfile.TemporaryDirectory() as scratch:
            measure(book, Path(scratch))
