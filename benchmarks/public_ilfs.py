"""Every public book on the defaults: its ILFs beside the data's, and its capital.

    python benchmarks/public_ilfs.py [NAME ...]

An ILF is judged where 30 claims lie above its limit. It passes within 4%, or two standard errors.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from product import Product
from public_books import DATA, book_file

from support import public_books

FEWEST_ABOVE, WITHIN, ERRORS = 30, 0.04, 2
FLEET_KEYS = ["PolicyID", "LicNb", "BeginDate", "EndDate"]
FLEET_FACTORS = "Area FleetSizeCateg PayFreq VehiclAge Deduc VehiclCateg BusinessType VehiclPower"


def file(name: str) -> dict[str, str]:
    return {"path": str(DATA / f"{name}.parquet")}


BOOKS: dict[str, dict[str, Any] | Callable[[Path, Path], Path]] = {
    "besecura": {"claims": file("besecura") | {"amount": "Loss"}},
    "danishuni": {"claims": file("danishuni") | {"amount": "Loss"}},
    "asiacomrisk": {
        "claims": file("asiacomrisk") | {"amount": "FGU"},
        "factors": {"TIV": "numeric", "Usage": "categorical", "CountryStatus": "categorical"},
    },
    # It has no counts, so each class's loss in a year is taken as a claim.
    "usworkcomp": {"claims": file("usworkcomp") | {"amount": "LOSS"}, "factors": {"PR": "numeric"}},
    "fleet": {
        "policies": file("fleet_policies")
        | {"id": FLEET_KEYS, "start": "BeginDate", "end": "EndDate"},
        "claims": file("fleet_claims") | {"policy_id": FLEET_KEYS[:], "amount": "ClaimCharge"},
        "factors": dict.fromkeys(FLEET_FACTORS.split(), "categorical"),
    },
    "lossalae": public_books.lossalae,
    "fremotor": public_books.fremotor,
    "fremotor_pooled": lambda data, folder: public_books.fremotor(data, folder, is_pooled=True),
    "euhealth": public_books.euhealth,
} | {path.stem: book_file(path.stem) for path in sorted(DATA.glob("*.yml"))}


def settings_of(name: str, folder: Path) -> dict[str, Any]:
    if not callable(book := BOOKS[name]):
        return book
    settings = yaml.safe_load(book(DATA, folder).read_text())
    for section in {"policies", "claims"} & settings.keys():
        settings[section]["path"] = str(folder / settings[section]["path"])
    return settings


def judged_ilfs(product: Product) -> pd.DataFrame:
    ilfs = product.query("from marts.ilf_curves where segment = 'portfolio' order by policy_limit")
    losses = product.query("select loss from evidence.observed_claims").loss.to_numpy()
    limited = np.minimum(losses[:, None], ilfs.policy_limit.to_numpy())
    basic = np.minimum(losses, ilfs.basic_limit[0])[:, None]
    residuals = limited / limited.mean(axis=0) - basic / basic.mean()
    ilfs = ilfs.assign(
        above=(losses[:, None] > limited).sum(axis=0),
        miss=ilfs.ilf / ilfs.observed_ilf - 1,
        error=residuals.std(axis=0) / np.sqrt(losses.size),
    )
    ilfs = ilfs[(ilfs.above >= FEWEST_ABOVE) & (ilfs.policy_limit > ilfs.basic_limit)]
    return ilfs.assign(passes=ilfs.miss.abs() <= np.maximum(WITHIN, ERRORS * ilfs.error))


def main(names: list[str]) -> None:
    for name in names:
        with (
            tempfile.TemporaryDirectory() as folder,
            Product(settings_of(name, Path(folder))) as product,
        ):
            ilfs = judged_ilfs(product)
            misses = ", ".join(
                f"{row.miss:+.1%}{'' if row.passes else ' MISSED'}" for row in ilfs.itertuples()
            )
            capital = product.query("from marts.tail_uncertainty where figure = 'capital'")
            ends = capital[["estimate", "lower_bound", "upper_bound"]].round().to_numpy().ravel()
            print(f"{name}: ILFs {misses or 'not judged'}; capital {ends}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or list(BOOKS))
