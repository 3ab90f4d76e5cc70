"""The public books that have terms or perils, as book files."""

from pathlib import Path
from typing import Any

import pandas as pd
import yaml

# By cover, the premium that shows whether a policy has it.
FREMOTOR_COVERS = {
    "TPL": None,
    "Windscreen": "PremWindscreen",
    "Damage": "PremDamAll",
    "Theft": "PremTheft",
    "Fire": "PremFire",
    "Other": None,
}
FREMOTOR_LEVELS = "DrivGender PayFreq VehClass VehPower VehGas VehUsage Garage Area Region Channel"
FREMOTOR_NUMBERS = "DrivAge BonusMalus LicenceNb VehAge"
EUHEALTH_BENEFITS = (
    "analysis dentistry diagnostics endoscopy hospitalizations mammography operations visits"
)


def lossalae(data: Path, folder: Path) -> Path:
    claims = {"path": str(data / "lossalae.parquet"), "amount": "Loss", "limit": "Limit"}
    limits = {"basic": 100_000, "increased": [300_000, 500_000, 1_000_000]}
    return _written(folder, {"claims": claims, "limits": limits, "holdout": "none"})


def fremotor(data: Path, folder: Path, is_pooled: bool = False) -> Path:
    """A claim belongs to the policy-year of its date. Pooled, it has the same claims."""
    folder.mkdir(parents=True, exist_ok=True)
    keys = ["IDpol", "Year"]
    policies = pd.read_parquet(data / "fremotor_policies.parquet").drop_duplicates(keys)
    policies = policies.astype({"Year": int})
    claims = pd.read_parquet(data / "fremotor_claims.parquet")
    claims["Year"] = claims["OccurDate"].str[:4].astype(int)
    if is_pooled:
        premiums = claims.merge(policies, "left", keys)
        for cover, premium in FREMOTOR_COVERS.items():
            if premium:
                is_uncovered = (premiums["Guarantee"] == cover) & (premiums[premium] == 0)
                claims = claims.drop(index=is_uncovered[is_uncovered].index)
    policies.to_parquet(folder / "policies.parquet")
    claims.to_parquet(folder / "claims.parquet", index=False)
    book: dict[str, Any] = {
        "policies": {"path": "policies.parquet", "id": keys},
        "claims": {"path": "claims.parquet", "policy_id": keys[:], "amount": "Payment"},
        "factors": dict.fromkeys(FREMOTOR_LEVELS.split(), "categorical")
        | dict.fromkeys(FREMOTOR_NUMBERS.split(), "numeric"),
    }
    if not is_pooled:
        book["claims"]["peril"] = "Guarantee"
        book["perils"] = {cover: {"covered": own} for cover, own in FREMOTOR_COVERS.items()}
    return _written(folder, book)


def euhealth(data: Path, folder: Path, is_pooled: bool = False) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    rows, benefits = pd.read_parquet(data / "euhealth.parquet"), EUHEALTH_BENEFITS.split()
    policies = {"path": "policies.parquet", "id": "id_anon", "exposure": "policy_years"}
    book: dict[str, Any] = {
        "policies": policies,
        "factors": {
            "relation": "categorical",
            "gender": "categorical",
            "age_at_inception": "numeric",
        },
        "holdout": {"column": "fold", "value": 0},
    }
    if is_pooled:
        rows["amount"] = sum(rows[f"amt_{name}"] for name in benefits)
        rows["count"] = sum(
            rows[f"num_{name}"].clip(lower=1) * (rows[f"amt_{name}"] > 0) for name in benefits
        )
        book["perils"] = {"any": {"claim_count": "count", "claim_amount": "amount"}}
    else:
        book["perils"] = {
            name: {"claim_count": f"num_{name}", "claim_amount": f"amt_{name}"} for name in benefits
        }
    rows.to_parquet(folder / "policies.parquet")
    return _written(folder, book)


def _written(folder: Path, book: dict[str, Any]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "book.yml"
    path.write_text(yaml.safe_dump({"name": folder.name} | book, sort_keys=False), encoding="utf-8")
    return path
