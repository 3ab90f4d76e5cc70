"""Every severity model on AutoClaims, from the leaderboard, with each fold held out in turn."""

import numpy as np
import pandas as pd
from product import Product
from public_books import FOLDS, with_fold_held_out

from quantariff.registry import ESTIMATORS


def main() -> None:
    boards = []
    for fold in FOLDS:
        models = {
            "models": {"severity": ["auto", *ESTIMATORS["severity"]]},
            "thin_segments": "none",
        }
        with Product(with_fold_held_out("autoclaims", fold) | models) as product:
            boards.append(
                product.query("from marts.model_leaderboard where slot = 'severity'").assign(
                    fold=fold
                )
            )
    scores = pd.concat(boards).pivot(index="fold", columns="model", values="holdout_score")
    gaps = scores.sub(scores["empirical"], axis=0)
    table = {
        "pinball": scores.mean(),
        "gap to flat": gaps.mean(),
        "its standard error over folds": gaps.std() / np.sqrt(len(gaps)),
    }
    print(pd.DataFrame(table).sort_values("pinball").round(2).to_string())


if __name__ == "__main__":
    main()
