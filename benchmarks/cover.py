"""Terms and perils: against known truths, against ignoring them, and against one pooled peril.

Run it as `PYTHONPATH=tests python benchmarks/cover.py`, since the tests define the books.
Name fremotor, euhealth or known_truths to run only that.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
from public_books import DATA
from scipy import stats

from support import public_books
from support.covered_books import KINDS, KnownPeril, TermsBook

HEAVY = KnownPeril(stats.burr12(2, 0.4, scale=0.5), (0.42, 0.67, 0.3), (1000, 1800, 600))
TRUTHS = {
    "two humps": TermsBook(rows=76_000),
    "Burr with no mean": TermsBook(HEAVY, 74_000, limits=(5000, 50_000, 200_000)),
}
BETWEEN = ((250, 7500), (750, 6000), (1000, 25_000))
SEEDS = range(4)


class Built:
    def __init__(self, book: Path) -> None:
        start = time.perf_counter()
        command = [sys.executable, "-m", "quantariff", "build", book.name]
        subprocess.run(command, cwd=book.parent, capture_output=True, check=True)
        self.seconds, self._path = time.perf_counter() - start, book.parent / "warehouse"

    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        with duckdb.connect(self._path / "quantariff.duckdb", read_only=True) as connection:
            return connection.sql(sql).fetchall()


def errors(built: Built, book: TermsBook, folder: Path, terms: list[tuple[int, int]]) -> str:
    """Over every policy, under its own terms or else under each of these."""
    policies = f"read_csv('{folder / 'policies.csv'}') as own on own.policy::varchar = policy_id"
    sources = [(f"expected_loss_at({d}, {limit})", f"{d}, {limit}") for d, limit in terms]
    found = []
    for mart, columns in sources or [("policy_expected_loss", "excess, top")]:
        cells = f"select kind, {columns}, list(pure_premium) from marts.{mart} join {policies}"
        for kind, deductible, limit, premiums in built.rows(f"{cells} group by all"):
            right = book.peril.pure_premium(list(KINDS).index(kind), deductible, limit)
            found.append(np.divide(premiums, right) - 1)
    worst = max(abs(cell.mean()) for cell in found)
    return f"mean {np.abs(np.concatenate(found)).mean():.1%}, worst cell {worst:.1%}"


def luck(built: Built, book: TermsBook) -> str:
    """What the training rows were paid, against the truth. A balanced tariff carries that gap."""
    cells = "select kind, excess, top, sum(exposure), sum(claim_amount) from marts.policies"
    totals = np.zeros((len(KINDS), 2))
    for kind, deductible, limit, years, paid in built.rows(
        f"{cells} where not is_holdout group by all"
    ):
        place = list(KINDS).index(kind)
        totals[place] += paid, years * book.peril.pure_premium(place, deductible, limit)
    whole, by_kind = np.divide(*totals.sum(axis=0)) - 1, np.divide(*totals.T) - 1
    return f"{whole:+.1%}, worst kind {max(by_kind, key=abs):+.1%}"


def known_truths(root: Path) -> None:
    for name, book in TRUTHS.items():
        for seed in SEEDS:
            for with_terms in (True, False)[: 1 if seed else 2]:
                folder = root / f"{name} {seed} {with_terms}"
                built = Built(book.write(folder, seed, with_terms, checks="warn"))
                [(claims,)] = built.rows("select training_claims from marts.perils")
                own, between = (errors(built, book, folder, terms) for terms in ([], [*BETWEEN]))
                label = f"{name}, seed {seed}, {claims} claims{'' if with_terms else ', ignored'}"
                sample = f". The sample itself: {luck(built, book)}" if with_terms else ""
                print(f"{label}. Own terms: {own}. Between: {between}{sample}", flush=True)


def pooled_and_by_peril(root: Path, write: Callable[[Path, Path, bool], Path]) -> None:
    score = (
        "select holdout_score from marts.model_leaderboard where slot = 'pairing' and is_published"
    )
    pooled, apart = (
        Built(write(DATA, root / f"{write.__name__} {is_pooled}", is_pooled))
        for is_pooled in (True, False)
    )
    [(balance,)] = apart.rows(
        "select max(abs(training_actual_over_expected - 1)) from marts.perils"
    )
    print(
        f"{write.__name__}: Tweedie deviance {apart.rows(score)[0][0]:.3f} by peril, and "
        f"{pooled.rows(score)[0][0]:.3f} pooled. Time {apart.seconds / pooled.seconds:.2f} "
        f"times ({apart.seconds:.0f} s). Worst balance {balance:.0e}",
        flush=True,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or ("fremotor", "euhealth", "known_truths"):
            if name == "known_truths":
                known_truths(Path(scratch))
            else:
                pooled_and_by_peril(Path(scratch), getattr(public_books, name))
