from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits.curve_losses import fit_law
from quantariff.fits.keeping import Reads
from quantariff.fits.perils import Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    losses = dbt.ref("training_losses")
    reads = Reads("fitted_laws", [], [dbt.ref("input_hashes"), losses])
    return perils.each(reads.unless_kept(lambda risks: fit_law(risks, risks.own(losses))))
