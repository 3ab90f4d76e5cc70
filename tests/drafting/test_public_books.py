"""A draft for each public book, against the roles that it is published with."""

import pytest

from quantariff.book import load_book
from support import shared_file
from support.exports import Drafted
from support.public_books import EUHEALTH_BENEFITS, FREMOTOR_LEVELS, FREMOTOR_NUMBERS

pytestmark = pytest.mark.public

FLEET_KEY = ["PolicyID", "LicNb", "BeginDate", "EndDate"]


def drafted(folder, name, is_two_files):
    names = [f"{name}_policies", f"{name}_claims"] if is_two_files else [name]
    return Drafted(folder, *(shared_file(f"{one}.parquet") for one in names))


@pytest.mark.parametrize(
    ("name", "further_factors"),
    [
        ("ausautobi", 3),
        ("autoclaims", 0),
        ("datacar", 0),
        ("fremtpl2", 0),
        ("pg17", 14),
        ("swautoins", 0),
    ],
)
def test_a_draft_has_the_published_roles_and_factors(tmp_path, name, further_factors):
    published = load_book(shared_file(f"{name}.yml"))
    draft = drafted(tmp_path, name, published.has_claim_rows).book()
    for section in ("policies", "claims"):
        own, theirs = (getattr(book, section) for book in (draft, published))
        assert (own is None) == (theirs is None)
        if theirs:
            assert own.path.samefile(theirs.path)
            roles = theirs.model_dump(exclude={"path"}, exclude_defaults=True)
            assert own.model_dump(include=set(roles)) == roles
    assert draft.risk_file.exposure == published.risk_file.exposure
    assert len(draft.factors) == len(published.factors) + further_factors
    differing = {name for name, one in published.factors.items() if draft.factors[name] != one}
    assert differing <= {"InjNb"}


def test_euhealth_has_a_count_and_a_total_for_each_benefit(tmp_path):
    book = drafted(tmp_path, "euhealth", False).book()
    assert {name: (one.claim_count, one.claim_amount) for name, one in book.perils.items()} == {
        name: (f"num_{name}", f"amt_{name}") for name in EUHEALTH_BENEFITS.split()
    }
    assert (book.policies.id, book.policies.exposure) == (["id_anon"], "policy_years")
    assert list(book.factors) == ["relation", "gender", "age_at_inception"]


def test_lossalae_has_its_limit_and_no_expense_or_censoring_as_a_factor(tmp_path):
    book = drafted(tmp_path, "lossalae", False).book()
    assert (book.claims.amount, book.claims.limit, book.factors) == ("Loss", "Limit", {})


def test_the_fleet_files_match_on_four_columns(tmp_path):
    book = drafted(tmp_path, "fleet", True).book()
    assert book.policies.id == book.claims.policy_id == FLEET_KEY
    assert (book.policies.exposure, book.claims.amount) == ("Exposure", "ClaimCharge")


def test_fremotor_has_policy_years_and_asks_only_about_its_covers(tmp_path):
    draft = drafted(tmp_path, "fremotor", True)
    book = draft.book(2)
    assert len(draft.questions) == 1
    assert (book.policies.start, book.claims.date, len(book.perils)) == ("Year", "OccurDate", 6)
    assert book.perils["Damage"].covered == "PremDamAll"
    assert set(book.factors) >= {*FREMOTOR_LEVELS.split(), *FREMOTOR_NUMBERS.split()}
    assert not any(name.startswith(("Prem", "Year")) for name in book.factors)
