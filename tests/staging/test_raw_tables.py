"""Repeated ids, claims that find no policy, subtotals and units, in books written by hand."""

import pandas as pd
import pytest

from quantariff.book import load_book
from quantariff.drafting.trial import try_out
from quantariff.errors import InputError
from quantariff.staging.matching import matched_claims, require_a_good_match
from quantariff.staging.sources import claim_source, policy_source
from support import write_book

POLICIES = {"path": "policies.csv", "id": "no"}
CLAIMS = {"path": "claims.csv", "policy_id": "no", "amount": "paid"}


def book_of(folder, settings, **texts):
    path = write_book(folder, settings)
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text.replace(" ", "\n").replace("_", " "))
    return load_book(path)


def matched(folder, own, theirs, **settings):
    tables = {
        "policies": pd.DataFrame({"no": own}),
        "claims": pd.DataFrame({"no": theirs, "paid": 5}),
    }
    book = load_book(
        write_book(folder, {"policies": POLICIES, "claims": CLAIMS} | settings, **tables)
    )
    ids = policy_source(book).read()["policy_id"]
    claims = matched_claims(claim_source(book).read(), ids, book)
    require_a_good_match(claims, ids, book)
    return claims["policy_id"].to_pylist()


def test_an_id_finds_the_one_policy_with_its_number(tmp_path):
    own = ["12", "007", "3.0", "05", "5", "1.10", "A1"]
    theirs = ["12.0", "7", "3", "05", "5.0", "1.1", "A1"]
    found = matched(tmp_path, own, theirs, cleaning={"min_match_rate": 0.7})
    assert found == ["12", "007", "3.0", "05", "5.0", "1.1", "A1"]


def test_a_poor_match_stops_with_an_id_from_each_file(tmp_path):
    message = r"Only 33% of the 3 paid .* has '2', .* such as 'P1'\..*min_match_rate to 0\.33"
    with pytest.raises(InputError, match=message):
        matched(tmp_path, ["P1", "P2", "P3"], ["P1", "2", "3"])


ROWS = "id,no,paid a,1,5 b,1,6 a,1,5 c,2,7 c,2,-7 d,2,"


@pytest.mark.parametrize(
    ("rule", "kept", "skipped"),
    [
        ("set_aside", {"a": 5, "b": 6, "d": None}, {4: "copy", 5: "conflict", 6: "conflict"}),
        ("add_up", {"a": 10, "b": 6, "c": 0, "d": None}, {4: "added", 6: "added"}),
    ],
)
def test_repeated_claim_ids(tmp_path, rule, kept, skipped):
    settings = {"policies": POLICIES, "claims": CLAIMS | {"id": "id"}}
    with pytest.raises(
        InputError, match=r"2 of its values repeat.*add_up.*repeated_ids to set_aside"
    ):
        claim_source(book_of(tmp_path, settings, claims=ROWS)).read()
    settings["claims"]["repeated_ids"] = rule
    rows = claim_source(book_of(tmp_path, settings, claims=ROWS)).read().to_pylist()
    assert {one["claim_id"]: one["amount"] for one in rows if not one["is_skipped"]} == kept
    assert {one["file_row"]: one["repeat"] for one in rows if one["is_skipped"]} == skipped


def test_payments_on_two_policies_are_not_added_up(tmp_path):
    settings = {"policies": POLICIES, "claims": CLAIMS | {"id": "id", "repeated_ids": "add_up"}}
    with pytest.raises(InputError, match="must identify each row"):
        claim_source(book_of(tmp_path, settings, claims="id,no,paid a,1,5 a,2,6")).read()


def test_both_readings_of_a_claims_only_file_skip_the_same_rows(tmp_path):
    claims = {"path": "claims.csv", "amount": "paid", "date": "lost", "report_date": "told"}
    day = "2024-01-15,2024-01-15"
    text = f"zone,paid,lost,told a,5,{day} a,6,{day} a_Total,11,, b,7,{day} b_Total,7,,"
    book = book_of(tmp_path, {"claims": claims, "factors": {"zone": "categorical"}}, claims=text)
    found = try_out(book)[1].sort_by("claim_amount").select(["factor_1", "claim_amount"])
    assert found.to_pydict() == {"factor_1": list("aab"), "claim_amount": [5, 6, 7]}


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        (
            "a,5 a,6 a_Total,11 b,7 b_Total,7 A_Total,18 c,1 c,2 c_Total,3 C_Total,3",
            [5, 6, 7, 1, 2],
        ),
        ("a,5 a,6 a,1 a_Total,12", [5, 6, 1]),
        ("a,0 a_Total,0 b,7 b,8 b_Total,15 c,4 c_Total,4", [0, 7, 8, 4]),
        ("Loss,5 Total_Loss,5 Loss,6 Total_Loss,9 Total_Loss,2 Loss,3", [5, 5, 6, 9, 2, 3]),
        ("a,200 a,200 ,400 a,200 ,200 a,7", [200, 200, 400, 200, 200, 7]),
    ],
)
def test_a_subtotal_is_known_by_its_sum(tmp_path, text, kept):
    settings = {"claims": {"path": "claims.csv", "amount": "paid"}, "factors": {"x": "categorical"}}
    rows = policy_source(book_of(tmp_path, settings, claims=f"x,paid {text}")).read()
    assert rows["claim_amount"].drop_null().to_pylist() == kept


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,1,5 a,1,6 a_Total,9,99 b,1,7", "row 4, column 'years': the row is named as a subtotal"),
        (",months,EUR a,6,5 a,3,6 b,9,7", "in 'months'. Set policies.exposure_unit to months"),
        (",years,EUR_000 a,1,5 a,1,6 b,1,7", "gives 'paid' in 'EUR 000'. Multiply it out"),
    ],
)
def test_a_subtotal_or_a_unit_that_the_book_does_not_fit_stops_it(tmp_path, text, message):
    policies = {"path": "policies.csv", "exposure": "years", "claim_amount": "paid"}
    settings = {"policies": policies, "factors": {"x": "categorical"}}
    with pytest.raises(InputError, match=message):
        policy_source(book_of(tmp_path, settings, policies=f"x,years,paid {text}")).read()
