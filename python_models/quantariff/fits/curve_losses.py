"""The losses that the severity curves are fitted on."""

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.estimators.means.single_claims import as_single_claims
from quantariff.fits.inputs import Risks, Sample
from quantariff.fits.task import naming_the_model

# With fewer single claims than this, and than this share of the totals, other totals stand in.
ENOUGH_CLAIMS, ENOUGH_SHARE = 1000, 0.75


def curve_losses(book: Book, risks: Risks, losses: DuckDBPyRelation) -> pa.Table:
    """Each row is one loss. `claims_behind` is above 1 where it stands for an average."""
    samples = risks.samples_by_basis(losses)
    tables = []
    for basis in book.fitted_bases:
        rows = _as_singles(samples[basis], book.cleaning.claim_cap or np.inf)
        behind = rows["weight"]
        tables.append(rows.with_columns(weight=np.ones_like(behind), claims_behind=behind).outcomes)
    return pa.concat_tables(tables)


def _as_singles(rows: Sample, cap: float) -> Sample:
    counts = rows["weight"]
    if (counts == 1).sum() >= min(ENOUGH_CLAIMS, ENOUGH_SHARE * len(rows)):
        return rows.where(counts == 1)
    with naming_the_model("The size of a claim, from totals of several,"):
        amounts = as_single_claims(rows.X, rows["amount"], counts.astype(float), rows["fold"])
    # The fewer claims a total has, the more it shows of one claim's shape.
    most = np.sort(counts)[:ENOUGH_CLAIMS][-1]
    return rows.with_columns(amount=np.minimum(amounts, cap)).where(counts <= most)
