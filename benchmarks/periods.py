"""Raw extracts against their truths: prices, the trends' errors, and rows cut in two.

Run it as `PYTHONPATH=tests python benchmarks/periods.py`, since the tests define the books.
Name prices, trends or splitting to run only that.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from cover import Built

from support import Warehouse
from support.dated_books import DatedBook, Features, in_two

LATE = DatedBook(36_000)
TRUTHS = {
    "late reports": LATE,
    "also unsettled": replace(LATE, valued_at=(0.6, 0.9)),
    "also a deductible and a limit": replace(
        LATE, customers=42_000, valued_at=(0.6, 0.9), deductible=500, limit=20_000
    ),
}
AT_FACE_VALUE = {"development": None, "inflation": None}
SEEDS, SEEDS_FOR_TRENDS = range(3), range(40)


def built(book: Path) -> Warehouse:
    Built(book)
    return Warehouse(book.parent / "warehouse")


def prices(root: Path) -> None:
    for name, book in TRUTHS.items():
        for seed in SEEDS:
            warehouse = built(book.write(root / f"{name} {seed}", seed))
            whole, mean = book.errors(warehouse)
            [(rate, error, claims)] = warehouse.rows(
                "select yearly_rate, std_error, claims from marts.trends where measure = 'severity'"
            )
            print(
                f"{name}, seed {seed}, {claims} training claims: the book {whole:+.1%}, mean error "
                f"{mean:.1%}. Inflation {rate:.1%} ({error:.1%})",
                flush=True,
            )
        ignored = built(book.write(root / f"{name} ignored", **AT_FACE_VALUE))
        print(f"{name}, at face value: the book {book.errors(ignored)[0]:+.1%}", flush=True)


def trends(root: Path) -> None:
    for name, whole in TRUTHS.items():
        book, misses = replace(whole, customers=8000), []
        for seed in SEEDS_FOR_TRENDS:
            found = Features(book.write(root / "trends", seed)).trends
            misses.append((found.yearly_rate - [book.inflation, 0]) / found.std_error)
        within, mean = (np.abs(misses) < 2).mean(axis=0), np.mean(misses, axis=0)
        print(
            f"{name}: within two errors {within}, mean miss in errors {mean.round(2)}", flush=True
        )


def splitting(root: Path) -> None:
    book, query = DatedBook(), "select premium from marts.segment_premiums order by level, scenario"
    whole, split = book.write(root / "whole"), book.write(root / "split")
    halves = in_two(book.tables()[0], np.random.default_rng(0))
    halves.to_csv(split.parent / "policies.csv", index=False)
    before, after = (built(one).frame(query).premium for one in (whole, split))
    print(f"Splitting every row moves a default premium by {(after / before - 1).abs().max():.0e}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in (prices, trends, splitting):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(Path(scratch))
