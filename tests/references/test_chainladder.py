"""Development factors against the chainladder package, from the same claims."""

import chainladder
import numpy as np
import pandas as pd
import pytest

from support.dated_books import DatedBook, Features

pytestmark = pytest.mark.filterwarnings("ignore::Warning:chainladder")


def links(rows, valued, column, cumulative):
    triangle = chainladder.Triangle(
        rows, origin="origin", development=valued, columns=column, cumulative=cumulative
    )
    fitted = chainladder.Development().fit(triangle.incr_to_cum())
    return fitted.ldf_.values.ravel(), fitted.cdf_.values.ravel()


def assert_equal(ours, theirs):
    for column, right in zip(("age_to_age", "to_ultimate"), theirs, strict=True):
        np.testing.assert_allclose(ours[column][:-1], right[: len(ours) - 1], rtol=1e-9)


def test_a_monthly_triangle_of_counts(tmp_path):
    book = DatedBook(12_000, mean_delay=45)
    claims = book.tables()[1]
    # The package leaves out a cell of 0, so the first thin months are left out of both.
    claims = claims[claims.lost >= "2023-01-01"]
    path = book.write(tmp_path, holdout="none", inflation=None, experience={"start": "2023-01-01"})
    claims.to_csv(tmp_path / "claims.csv", index=False)
    months = {
        name: claims[own].dt.strftime("%Y-%m")
        for name, own in (("origin", "lost"), ("month", "told"))
    }
    theirs = links(pd.DataFrame(months).assign(count=1.0), "month", "count", cumulative=False)
    assert theirs[1][0] > 3
    assert_equal(Features(path).factors("claim_count"), theirs)


def test_a_yearly_triangle_of_amounts(tmp_path):
    book = DatedBook(4000, valued_at=(0.5, 0.8, 0.95))
    claims = book.tables()[1]
    rows = claims.assign(origin=claims.lost.dt.year.astype(str), valued=claims.valued.str[:4])
    theirs = links(rows, "valued", "paid", cumulative=True)
    assert theirs[1][0] > 3
    assert_equal(Features(book.write(tmp_path, holdout="none")).factors("claim_amount"), theirs)
