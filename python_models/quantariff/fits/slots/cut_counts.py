"""Keeps `max_claim_count` from moving cost between segments."""

import numpy as np

from quantariff.estimators.means.gam import PoissonGAM
from quantariff.estimators.means.large_claims import FREAKS, uplift
from quantariff.fits.choosing.task import naming_the_model
from quantariff.fits.rows.inputs import Sample

# A count within this many times what its row expects is ordinary, whatever the cut.
ORDINARY_MULTIPLE = 4
MOST_ROUNDS = 10


def allowing_for_cuts(rows: Sample) -> Sample:
    """Ordinary counts are restored, and exposures shortened for the claims that stay cut."""
    kept, whole = rows["claim_count"].astype(float), rows["paid_claim_count"].astype(float)
    if (kept == whole).all():
        return rows
    years, folds = rows["years_at_risk"], rows["fold"]
    with naming_the_model("The allowance for cleaning.max_claim_count"):
        # Cut counts understate what a row expects, so this climbs towards it.
        for _ in range(MOST_ROUNDS if (kept < whole).sum() > FREAKS else 0):
            expected = years * PoissonGAM(steps=False).fit(rows.X, kept, years, folds).out_of_fold_
            before, kept = kept, np.floor(ORDINARY_MULTIPLE * expected).clip(kept, whole)
            if kept.sum() < 1.001 * before.sum() or (kept == whole).all():
                break
        factor = uplift(rows.X, years, kept, whole, folds, np.ones(len(rows)))
    return rows.with_columns(claim_count=kept, exposure=years / factor)
