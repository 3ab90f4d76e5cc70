import numpy as np
import pandas as pd
import pytest

from quantariff.book import load_book
from quantariff.staging.sources import policy_source
from support import assert_refused, quantariff, quantariff_here, small_policies
from support.odd_book import ODD_FACTOR


@pytest.fixture
def export():
    rows, random = small_policies(), np.random.default_rng(1)
    return pd.DataFrame(
        {
            "Policy No": rows.id,
            "Start Date": "31/01/2024",
            "Exposure": random.uniform(0.1, 1, 2000).round(2),
            "Gross Premium": random.uniform(200, 2000, 2000).round(2),
            "Total Incurred": rows.paid,
            ODD_FACTOR: rows.zone,
            "null": rows.age,
            "Branch": np.char.mod("%02d", rows.age % 12),
            "Prior claims": rows.age % 3,
            "Customer": [f"Customer {number}" for number in range(2000)],
            "Status": np.where(rows.paid > 0, "open", "clean"),
            "Fees": rows.paid / 10,
        }
    )


def test_roles_and_kinds_are_guessed_and_ids_and_leaks_left_out(tmp_path, export):
    export.to_csv(tmp_path / "my export.csv", index=False, sep=";", decimal=",", encoding="cp1252")
    result = quantariff("init", "my export.csv", "--to", "books/b.yml", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    book = load_book(tmp_path / "books" / "b.yml")
    assert book.policies.model_dump(exclude_defaults=True, exclude={"path"}) == {
        "id": ["Policy No"],
        "exposure": "Exposure",
        "claim_amount": "Total Incurred",
        "charged_premium": "Gross Premium",
        "date": "Start Date",
    }
    assert {name: factor.kind for name, factor in book.factors.items()} == {
        ODD_FACTOR: "categorical",
        "null": "numeric",
        "Branch": "categorical",
        "Prior claims": "categorical",
    }
    figures = f"2,000 policies, {export.Exposure.sum():,.0f} years of exposure, 400 claims"
    for note in ("Customer: an id", "Status: named like", "Fees: named like", figures):
        assert note in result.stdout
    assert (
        policy_source(book).read()["claim_amount"].to_pylist() == export["Total Incurred"].tolist()
    )
    assert_refused(
        quantariff("init", "my export.csv", "--to", "books/b.yml", cwd=tmp_path), "exists"
    )


def test_an_unclear_date_is_asked_about_and_the_answer_kept(tmp_path, export):
    export.assign(**{"Start Date": "03/04/2024"}).to_csv(tmp_path / "p.csv", index=False)
    assert_refused(quantariff_here("init", "p.csv", cwd=tmp_path), "'Start Date'", "--date-order")
    assert not (tmp_path / "book.yml").exists()
    quantariff_here("init", "p.csv", "--date-order", "dmy", cwd=tmp_path)
    assert load_book(tmp_path / "book.yml").policies.date_order == "dmy"


def test_a_file_with_no_amounts_gets_a_draft_that_asks_for_the_claims(tmp_path, export):
    export[["Policy No", "Exposure", "null"]].to_csv(tmp_path / "p.csv", index=False)
    result = quantariff_here("init", "p.csv", cwd=tmp_path)
    assert result.returncode == 0
    assert "Open question: No column of p.csv looks like a claim's amount" in result.stdout
    assert_refused(
        quantariff_here("build", "book.yml", cwd=tmp_path), "a question is open", "--claims"
    )
    assert not (tmp_path / "warehouse").exists()
