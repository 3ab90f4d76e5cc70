"""The public books: where they are, their book files, and their claims for a peer to fit."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

DATA = Path(__file__).parents[2] / "shared" / "data"
FOLDS = range(5)
# Each book's basis: dataCar has only policy totals.
BOOKS = {
    "autoclaims": "per_claim",
    "datacar": "per_policy",
    "ausautobi": "per_claim",
    "fremtpl2": "per_claim",
}


def book_file(name: str) -> dict[str, Any]:
    settings = yaml.safe_load((DATA / f"{name}.yml").read_text())
    for section in {"policies", "claims"} & settings.keys():
        settings[section]["path"] = str(DATA / settings[section]["path"])
    return settings


def with_fold_held_out(name: str, fold: int) -> dict[str, Any]:
    return book_file(name) | {"holdout": {"column": "fold", "value": fold}}


def claims_of(name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each loss's policy_id, fold and amount, and beside it its factors, one-hot encoded."""
    settings = with_fold_held_out(name, 0)
    policies, claims = settings.get("policies"), settings.get("claims")
    rows = pd.read_parquet(settings["policies" if policies else "claims"]["path"])
    ids = rows[policies["id"]] if policies and "id" in policies else np.arange(1, len(rows) + 1)
    rows["policy_id"] = np.asarray(ids).astype(str)
    if policies and claims:
        rows = rows.merge(
            pd.read_parquet(claims["path"]), left_on=policies["id"], right_on=claims["policy_id"]
        )
    rows["amount"] = rows[claims["amount"] if claims else settings["policies"]["claim_amount"]]
    rows = rows[rows.amount > 0].reset_index(drop=True)
    categorical = [factor for factor, kind in settings["factors"].items() if kind == "categorical"]
    X = pd.get_dummies(rows[list(settings["factors"])], columns=categorical, dtype=float)
    return rows[["policy_id", "fold", "amount"]], X.set_axis(
        [f"x{i}" for i in range(X.shape[1])], axis=1
    )
