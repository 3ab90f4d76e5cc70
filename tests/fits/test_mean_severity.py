"""`mean_severity: auto` on a sample with a freak claim."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from quantariff import estimators
from quantariff.book import Book
from quantariff.fits.choosing.selection import choose
from quantariff.fits.rows.inputs import Sample
from quantariff.fits.slots import mean_severity


def test_one_huge_claim_does_not_decide_a_relativity_under_auto(risks):
    X, amounts = risks["X"][:1500], risks["amount"][:1500].copy()
    book = Book(name="b", claims={"path": "c", "amount": "paid"})
    probes = pd.DataFrame({"zone": ["b", "c"], "age": 40.0})

    def relativities():
        outcomes = pa.table(
            {"amount": amounts, "weight": np.ones(1500), "fold": np.arange(1500) % 5}
        )
        sample = Sample(pa.Table.from_pandas(X), outcomes)
        auto = choose(mean_severity.TASK, book, sample, "per_claim", {}).published.estimator
        return np.array(
            [
                np.divide(*one.predict(probes))
                for one in (auto, estimators.GammaGLM().fit(X, amounts))
            ]
        )

    before = relativities()
    amounts[np.argmax(X.zone == "b")] = 1e4 * np.median(amounts)
    auto, plain = relativities() / before
    assert auto == pytest.approx(1, abs=0.03)
    assert plain > 3
