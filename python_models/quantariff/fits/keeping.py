"""Takes a peril's fit from the last release, where all that the fit reads is as it was.

Each row of a fitted table has the hash of those inputs. A build offers a release only if the code
and libraries that made it are its own.
"""

import json
import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.book.marks import NoRefit, marked
from quantariff.common.layout import EARLIER_VARIABLE
from quantariff.fits.perils import PerilRisks
from quantariff.staging.identity import hash_text, settings_of

INPUT_HASH = "input_hash"
# Any other key is taken to change every fit. `segments` and the files reach one through its rows.
READ_BY_NONE = {
    *marked(Book, NoRefit),
    *("segments", "expectiles", "intervals", "sensitivity", "policies", "claims", "perils"),
    *("has_terms", "has_deductibles"),
}
# With the properties of the book that bear only on the size of a claim.
OF_CURVES = {
    *("curve", "cuts_losses", "follows_the_papers"),
    *("is_compound", "is_reconciled", "has_class_levels"),
}
Step = Callable[[PerilRisks], pa.Table]


@dataclass(frozen=True)
class Reads:
    """What one fitted table rests on, beside the perils' rules and the book's general keys."""

    table: str
    slots: Collection[str]
    # Of each, only the peril's own rows count.
    rows: Sequence[DuckDBPyRelation]
    is_of_counts: bool = False
    is_of_thin_segments: bool = False

    def unless_kept(self, step: Step) -> Step:
        def kept_or_fitted(risks: PerilRisks) -> pa.Table:
            key = self._hash(risks)
            if kept := _earlier_rows(self.table, key):
                return kept
            fitted = step(risks)
            return fitted.append_column(INPUT_HASH, pa.repeat(key, fitted.num_rows))

        return kept_or_fitted

    def _hash(self, risks: PerilRisks) -> str:
        book = risks.book
        derived = (name for name, part in vars(Book).items() if isinstance(part, property))
        flags = {name: own for name in derived if isinstance(own := getattr(book, name), bool)}
        left_out = READ_BY_NONE | (OF_CURVES if self.is_of_counts else set())
        left_out |= set() if self.is_of_thin_segments else {"thin_segments"}
        settings = {
            key: own for key, own in (settings_of(book) | flags).items() if key not in left_out
        }
        settings["models"] = {slot: settings["models"][slot] for slot in self.slots}
        # A peril with no claims is fitted on the others' rows.
        own = [risks.own(one) if risks.peril.claims else one for one in self.rows]
        parts = [self.table, settings, repr(risks.peril), risks.law, *map(_hash_rows, own)]
        return hash_text(json.dumps(parts))


def _hash_rows(rows: DuckDBPyRelation) -> str:
    """In any order. Another fit stands for all that it read."""
    rows = rows.select(INPUT_HASH) if INPUT_HASH in rows.columns else rows
    return str(rows.aggregate("count(*), sum(hash(hash(*columns(*))))").fetchall())


def _earlier_rows(table: str, key: str) -> pa.Table | None:
    if not (path := os.environ.get(EARLIER_VARIABLE)):
        return None
    with duckdb.connect(path, read_only=True) as earlier:
        listed = "from duckdb_columns() where table_name = ? and column_name = ?"
        if not earlier.execute(listed, [table, INPUT_HASH]).fetchall():
            return None
        return earlier.table(f"fits.{table}").filter(f"{INPUT_HASH} = '{key}'").to_arrow_table()
