import datetime
import hashlib

import duckdb
import numpy as np
import pyarrow as pa
import pytest

from quantariff.book import Book
from quantariff.book.schema import Holdout
from quantariff.errors import InputError
from quantariff.features import splits
from quantariff.features.engine import Engine
from quantariff.features.learning import learn_rules
from quantariff.features.rules import risk_features, rules_from_table, rules_to_table


@pytest.fixture
def engine():
    with duckdb.connect() as connection:
        yield Engine(connection)


def learn(engine, factor, values, claims, exposure=None):
    book = Book(name="b", policies={"path": "p", "claim_amount": "paid"}, factors={"f": factor})
    training = {
        "factor_1": values,
        "paid_claim_count": claims,
        "exposure": exposure or [1.0] * len(values),
        "is_modelled": [True] * len(values),
    }
    rules = learn_rules(engine, engine.table(pa.table(training)), book)
    return rules_from_table(rules_to_table(rules))


def apply(engine, rules, values):
    quotes = engine.table(pa.table({"risk_id": range(len(values)), "factor_1": values}))
    return engine.fetch(risk_features(quotes, rules).order_by("risk_id")).to_pydict()


def test_rare_levels_are_pooled_and_new_quotes_follow_the_same_rule(engine):
    levels = ["big", "O'Brien \\ {{ x }}", "lucky", None, "thin", "thinner", "no claims"]
    claims, exposure = [100, 30, 2, 20, 7, 5, 0], [900.0, 300.0, 200.0, 200.0, 50.0, 40.0, 5.0]
    rules = learn(engine, "categorical", levels, claims, exposure)
    assert rules[0].base == "big"
    quotes = apply(engine, rules, [*levels, "new"])
    assert quotes["factor_1_input"] == [*levels[:3], "(missing)", *["(other)"] * 4]
    assert quotes["factor_1_level"][3:] == ["(missing)", "thin", "thinner", "no claims", "new"]
    assert quotes["has_pooled_level"] == [False] * 4 + [True] * 3 + [False]
    assert quotes["has_unseen_level"] == [False] * 7 + [True]


def test_a_pool_that_is_itself_thin_joins_the_base(engine):
    factor = {"kind": "categorical", "base": "b"}
    rules = learn(engine, factor, ["a", "b", "c"], [90, 40, 1], [900.0, 400.0, 9.0])
    assert apply(engine, rules, ["a", "c", "new", None])["factor_1_input"] == ["a", "b", "b", "b"]


def test_a_base_that_is_not_a_level_is_refused(engine):
    with pytest.raises(InputError, match="Did you mean 'North'"):
        learn(engine, {"kind": "categorical", "base": "Nort"}, ["North", "South"], [20, 20])


def test_numbers_are_filled_held_to_their_range_and_banded(engine):
    factor = {"kind": "numeric", "bands": [30, 20, 31]}
    rules = learn(engine, factor, [18.0, 30.0, 70.0, None], [20] * 4)
    quotes = apply(engine, rules, [5.0, 20.0, 30.0, 1e9, None])
    assert quotes["factor_1_input"] == [18, 20, 30, 70, 30]
    assert quotes["factor_1_is_missing"] == [0, 0, 0, 0, 1]
    assert quotes["factor_1_level"] == ["under 20", "20 to 29", "30", "31 and over", "(missing)"]
    assert quotes["is_outside_training_range"] == [True, False, False, True, False]


def test_default_bands_are_round_and_near_the_deciles(engine):
    values = np.random.default_rng(0).uniform(0, 1, 5000).tolist()
    [rule] = learn(engine, "numeric", values, [1] * 5000)
    assert rule.cuts == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]


def test_a_training_value_is_never_outside_its_own_range(engine):
    values = [0.1 + 0.2, 1 / 3, 1234.5678901234567]
    rules = learn(engine, "numeric", values, [20] * 3)
    quotes = apply(engine, rules, values)
    assert quotes["factor_1_input"] == values
    assert not any(quotes["is_outside_training_range"])


def test_holdout_and_folds_come_from_md5_of_the_id(engine):
    def uniform(text):
        return int(hashlib.md5(text.encode()).hexdigest()[:8], 16) / 16**8

    ids = [f"P{number}" for number in range(500)]
    policies = engine.table(pa.table({"split_key": ids}))
    held = splits.is_holdout(policies, Holdout(fraction=0.2), seed=7)
    found = engine.fetch(policies.select(held=held, fold=splits.fold(splits.draw(policies, 7))))
    assert found["held"].to_pylist() == [uniform(f"holdout:7:{key}") < 0.2 for key in ids]
    assert found["fold"].to_pylist() == [int(5 * uniform(f"fold:7:{key}")) for key in ids]


@pytest.mark.parametrize(
    ("holdout", "expected"),
    [
        ({"after": "2024-01-01"}, [False, True, False]),
        ({"column": "c", "value": "0"}, [True, False, False]),
        ({"column": "c", "value": "test"}, [False, True, False]),
    ],
)
def test_holdout_by_date_or_column(engine, holdout, expected):
    days = [datetime.date(2024, 1, 1), datetime.date(2024, 1, 2), None]
    policies = engine.table(pa.table({"policy_date": days, "holdout_label": ["0.0", "TEST", None]}))
    held = splits.is_holdout(policies, Holdout(**holdout), seed=0)
    assert engine.fetch(policies.select(held=held))["held"].to_pylist() == expected


def test_identical_rows_without_an_id_keep_their_splits_in_whatever_order_they_are_scanned(engine):
    book = Book(name="b", policies={"path": "p", "claim_amount": "paid"})
    same = ("exposure", "policy_date", "holdout_label", "claim_amount", "claim_count")

    def keys(ids):
        columns = dict.fromkeys((*same, "charged_premium"), [1] * len(ids))
        policies = engine.table(pa.table({"policy_id": ids} | columns))
        keyed = policies.select("policy_id", key=splits.split_key(policies, book))
        return engine.fetch(keyed).sort_by("policy_id")["key"].to_pylist()

    ids = [str(number) for number in range(50)]
    assert keys(ids) == keys(ids[::-1])
    assert len(set(keys(ids))) == 50
