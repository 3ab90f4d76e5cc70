"""A key of the book file changes the fits, unless it is marked otherwise."""

from quantariff.book import Book
from quantariff.book.marks import MovesNoNumber, NoRefit, marked
from quantariff.builds.reuse import reuse_keys
from support import NEW_PRICES

BOOK = {"name": "b", "policies": {"path": "policies.csv", "claim_amount": "paid"}}


def keys(identity=None, kind=Book, **settings):
    return reuse_keys(kind(**BOOK | settings), identity or {})


def test_only_price_settings_leave_the_fits_key_alone():
    assert keys() == keys(resources={"threads": 1}, keep_releases=9)
    assert marked(Book, MovesNoNumber).keys() == {"resources", "keep_releases"}
    for key, value in NEW_PRICES.items():
        changed = {name for name, _ in keys(**{key: value}).items() - keys().items()}
        assert changed == {key, *(["tariff.scenario"] if key == "tariff" else [])}
    others = [
        keys(seed=1),
        keys(cleaning={"claim_cap": 5}),
        keys({"code_hash": "x"}),
        keys({"policies_hash": "x"}),
    ]
    assert len({one["fits"] for one in (keys(), *others)}) == 5
    two_stage = {"models": {"severity": "linear_qr"}}
    assert keys(**two_stage)["fits"] != keys(**two_stage, scenarios=NEW_PRICES["scenarios"])["fits"]


def test_a_new_key_changes_the_fits():
    class Later(Book):
        deductible: float = 0

    assert keys(kind=Later)["fits"] != keys(kind=Later, deductible=250)["fits"]


def test_every_key_marked_as_needing_no_refit_is_proved_against_a_full_build():
    # test_rebuilds changes these, and verifies the result.
    assert NEW_PRICES.keys() == marked(Book, NoRefit).keys()
