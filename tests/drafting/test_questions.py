"""Where the files could mean two things, a draft offers both and is no book until one is chosen."""

import numpy as np
import pandas as pd
import pytest

from quantariff.book import load_book
from quantariff.errors import InputError
from support.dated_books import VALUED, DatedBook
from support.exports import Drafted, saved, small_book

BOOK = small_book()
POLICIES, CLAIMS, TOTALS = BOOK.policies, BOOK.claims, BOOK.with_totals
NUMBERED = CLAIMS.assign(claim_no=[f"K{number}" for number in CLAIMS.index])
HALF = NUMBERED.assign(incurred=CLAIMS.incurred / 2)
# By the start of its question: the files, and the reading that is right.
UNCLEAR = {
    "exposure is 8.": ({"rows": TOTALS.assign(exposure=TOTALS.exposure * 12)}, 1),
    "Which column holds the claims' amounts?": (
        {
            "policies": POLICIES,
            "claims": CLAIMS.assign(gross_incurred=CLAIMS.incurred + 250).rename(
                columns={"incurred": "net_incurred"}
            ),
        },
        2,
    ),
    "Which column is the exposure?": ({"rows": TOTALS.rename(columns={"exposure": "w"})}, 1),
    "Which columns tie a claim to its policy?": (
        {
            "policies": POLICIES.rename(columns={"policy_id": "a"}),
            "claims": CLAIMS.rename(columns={"policy_id": "b"}),
        },
        1,
    ),
    f"{len(CLAIMS)} rows repeat a claim's claim_no": (
        {
            "policies": POLICIES,
            "claims": pd.concat([HALF.assign(date="2023-06-30"), HALF.assign(date="2023-12-31")]),
        },
        2,
    ),
    "40 rows are copies of others": ({"rows": pd.concat([TOTALS, TOTALS[:40]])}, 1),
    "Only 50% of the": (
        {
            "policies": POLICIES,
            "claims": pd.concat([CLAIMS, CLAIMS.assign(policy_id=CLAIMS.policy_id + 5000)]),
        },
        2,
    ),
}


@pytest.mark.parametrize("question", UNCLEAR)
def test_one_question_is_asked_and_its_right_answer_gives_the_right_book(tmp_path, question):
    tables, answer = UNCLEAR[question]
    draft = Drafted(tmp_path, *saved(tmp_path, **tables))
    [asked] = draft.questions
    assert asked.startswith(question)
    for wrong in ((), (0,), ("yes",)):
        with pytest.raises(InputError, match=r"a question is open\. .* setting its answer to 1"):
            draft.book(*wrong)
    draft.assert_reads(BOOK, answer)


@pytest.mark.parametrize(
    ("phrase", "rows"),
    [
        ("may be the mean claim", TOTALS.assign(incurred=TOTALS.eval("incurred / claim_count"))),
        (
            "rows repeat a policy_id",
            TOTALS.drop(columns="exposure").eval("policy_id = policy_id // 2"),
        ),
        ("Convert the amounts", TOTALS.assign(Currency=np.resize(["EUR", "CHF", "EUR"], 1500))),
        ("A loss ratio of", TOTALS.assign(premium=0.9)),
        (
            "What is a row?",
            BOOK.claims_alone.assign(incurred=CLAIMS.incurred * (CLAIMS.index % 3 > 0)),
        ),
        ("a build needs 20", TOTALS[:40]),
        (
            "No column was found for the exposure",
            TOTALS.drop(columns="exposure").eval(
                "claim_count = claim_count * 20\nincurred = incurred * 20"
            ),
        ),
    ],
)
def test_what_is_implausible_is_marked(tmp_path, phrase, rows):
    assert phrase in " ".join(Drafted(tmp_path, *saved(tmp_path, rows=rows)).questions)


def test_an_unrelated_question_does_not_hide_an_implausible_figure(tmp_path):
    rows = TOTALS.assign(exposure=TOTALS.exposure * 12, premium=0.9)
    unit, ratio = Drafted(tmp_path, *saved(tmp_path, rows=rows)).questions
    assert ("What is its unit?" in unit, "A loss ratio of" in ratio) == (True, True)


def test_snapshots_with_an_empty_id_are_not_taken_for_claims(tmp_path):
    claims = pd.concat([HALF.assign(as_at="2022-12-31"), NUMBERED.assign(as_at="2023-12-31")])
    claims["claim_no"] = claims.claim_no.replace("K7", None)
    [asked] = Drafted(tmp_path, *saved(tmp_path, policies=POLICIES, claims=claims)).questions
    assert "row 9, column 'claim_no': the id is empty" in asked


def test_a_word_among_numbers_is_asked_about_only_in_a_number(tmp_path):
    odd = TOTALS.index == 7
    rows = TOTALS.assign(
        policy_id=TOTALS.policy_id.astype(str).mask(odd, "T8"),
        zone=(TOTALS.policy_id % 4).astype(str).mask(odd, "X"),
        age=(TOTALS.policy_id % 60 + 18).astype(str).mask(odd, "n/k"),
    )
    draft = Drafted(tmp_path, *saved(tmp_path, rows=rows))
    book = draft.assert_reads(BOOK, 1, factors=["region", "zone", "age"])
    assert (book.policies.missing, book.policies.id) == (["n/k"], ["policy_id"])


def test_a_claims_file_of_totals_is_marked(tmp_path):
    claims = TOTALS.query("claim_count > 0")[["policy_id", "claim_count", "incurred"]]
    [asked] = Drafted(tmp_path, *saved(tmp_path, policies=POLICIES, claims=claims)).questions
    assert asked.startswith("claim_count may count several claims in a row")


def test_a_factor_that_may_leak_is_left_out_until_the_user_trusts_it(tmp_path):
    rows = TOTALS.assign(
        past_claims=TOTALS.claim_count + np.random.default_rng(0).poisson(1.5, 1500)
    )
    draft = Drafted(tmp_path, *saved(tmp_path, rows=rows))
    assert list(draft.book(1).factors) == ["region"]
    assert draft.book(2).factors["past_claims"].trusted


def test_terms_perils_and_covers_are_drafted(tmp_path):
    random = np.random.default_rng(0)
    policies = POLICIES.assign(
        Excess=random.choice([250, 500], 1500),
        Limit=random.choice([3000, 9000], 1500),
        HasTheft=random.choice(["Y", "N"], 1500),
        TheftExcess=random.choice([100, 900], 1500),
        SpeedLimit=random.choice([50, 70], 1500),
    )
    claims = CLAIMS.merge(policies)
    is_theft = (claims.HasTheft == "Y") & (claims.index % 2 == 0)
    whole = claims[["policy_id"]].assign(Cause=np.where(is_theft, "Theft", "Fire"))
    paid = whole.assign(Paid=(claims.incurred - claims.Excess).clip(0, claims.Limit))
    book = Drafted(tmp_path, *saved(tmp_path, policies=policies, claims=paid)).book()
    assert (book.policies.deductible, book.policies.limit, book.amounts) == (
        "Excess",
        "Limit",
        "net",
    )
    assert (book.claims.peril, list(book.factors)) == ("Cause", ["region", "SpeedLimit"])
    assert {name: (one.covered, one.deductible) for name, one in book.perils.items()} == {
        "Fire": (None, None),
        "Theft": ("HasTheft", "TheftExcess"),
    }
    whole = whole.assign(Loss=claims.incurred)[claims.incurred > claims.Excess]
    draft = Drafted(tmp_path, *saved(tmp_path, policies=policies, claims=whole))
    assert [draft.book(answer).amounts for answer in (1, 2)] == ["ground_up", "net"]


def test_an_extract_gets_its_periods_snapshots_and_development(tmp_path):
    policies, claims = DatedBook(1500, valued_at=(0.7, 0.9), quick_share=0.3).tables()
    policies["to"] += pd.Timedelta(days=1)
    earned = (policies.to.clip(upper=VALUED + 1) - policies["from"]).dt.days / 365.25
    names = {"number": "PolicyNo", "lost": "LossDate", "told": "Notified", "claim": "ClaimNo"}
    tables = {"policies": policies.assign(Earned=earned.round(3)), "claims": claims}
    tables = {name: rows.rename(columns=names) for name, rows in tables.items()}
    book = Drafted(tmp_path, *saved(tmp_path, **tables)).book()
    found = book.model_dump(exclude_defaults=True, mode="json")
    assert found["policies"] | {"path": ""} == {
        **{"path": "", "id": ["PolicyNo"], "start": "from", "end": "to", "end_is_exclusive": True}
    }
    assert found["claims"] | {"path": ""} == {
        **{"path": "", "amount": "paid", "policy_id": ["PolicyNo"], "id": ["ClaimNo"]},
        **{"date": "LossDate", "report_date": "Notified", "as_at": "valued", "peril": "cause"},
    }
    assert (found["valuation_date"], book.development.counts) == (str(VALUED), "chain_ladder")
    assert list(book.factors) == ["zone"]


def test_a_damaged_list_of_questions_is_refused(tmp_path):
    (tmp_path / "book.yml").write_text("claims: {path: c, amount: a}\nquestions: [{answer: 1}]")
    with pytest.raises(InputError, match="needs its question and readings"):
        load_book(tmp_path / "book.yml")
