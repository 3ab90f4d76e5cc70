"""One policy in five claims, in every level, and every name is one that could be taken for code."""

import numpy as np

from support import small_policies

ODD_FACTOR = "select \"{{ 1 / 0 }}\" 'é' </script>"
ODD_LEVEL = "O'Brien \"x\" {{ ref('y') }} \\"
ODD_LEVELS = ["<script>alert(1)</script>", ODD_LEVEL, "=1+1", "<r><b>bold</b></r>"]
ODD_SETTINGS = {
    "name": "{% raw <img src=x>",
    "policies": {"path": "policies.csv", "id": "id", "claim_amount": "paid"},
    "factors": {ODD_FACTOR: "categorical", "exposure": "categorical"},
    "holdout": "none",
    "tariff": True,
    "models": {"frequency": "logit", "severity": "empirical"},
    "scenarios": [
        {"name": ODD_LEVEL, "tau": 0.9, "gamma": 0.5},
        {"name": "too low", "tau": 0.75, "gamma": 0.5},
        {"name": "floored", "tau": 0.81, "gamma": 0.5, "floor_at_pure_premium": True},
    ],
}


def odd_policies():
    return small_policies().assign(**{ODD_FACTOR: np.resize(ODD_LEVELS, 2000), "exposure": "007"})
