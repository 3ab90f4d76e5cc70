"""What the actuary imposes holds in the published prices, on a book with a known truth."""

import numpy as np
import pandas as pd
import pytest

from quantariff.book import Book
from quantariff.fits.fitted.store import StoredModels
from quantariff.scoring import Tariff
from support import assert_scores_its_own_policies, controlled_book
from support.controlled_book import FREQUENCY_TREND, ONLINE, SCALE, SEVERITY_TREND


@pytest.fixture(scope="module")
def pure_premiums(controlled):
    """Of 200 policies, with some factors changed."""
    tariff = Tariff.load(controlled.folder)
    quotes = controlled.frame("from marts.policies order by md5(policy_id) limit 200")

    def priced(name, values):
        changed = pd.concat([quotes.assign(**{name: value}) for value in values])
        rows = tariff.price(changed).to_pandas().query("scenario == 'standard'")
        return rows.pure_premium.to_numpy().reshape(len(values), -1)

    return priced


def test_a_control_moves_no_price_and_a_quote_need_not_have_it(controlled, pure_premiums):
    first, *others = pure_premiums("year", [2025, 2022, None])
    assert all(np.array_equal(first, other) for other in others)
    quote = controlled.frame("select * exclude (year) from marts.policies order by md5(policy_id)")
    priced = Tariff.load(controlled.folder).price(quote[:1]).to_pandas()
    assert priced.pure_premium[0] == pytest.approx(first[0], rel=1e-9)
    assert_scores_its_own_policies(controlled, every=97)


def test_a_year_effect_leaves_the_factor_that_it_is_confounded_with_right(
    controlled, pure_premiums
):
    broker, online = pure_premiums("channel", ["broker", "online"])
    assert online.sum() / broker.sum() == pytest.approx(ONLINE, rel=0.06)
    naive = "select sum(claim_amount) / sum(exposure) from marts.policies group by channel"
    (low,), (high,) = sorted(controlled.rows(naive))
    assert high / low > 1.25 * ONLINE


def test_prices_are_at_the_controls_level_and_the_evidence_at_each_years_own(controlled):
    truth = controlled_book.policies()
    priced = "select sum(expected_loss) from marts.perils"
    at_2025 = (truth.years * truth.true_rate).sum() * np.exp(6.5 + 0.7**2 / 2)
    assert controlled.value(priced) == pytest.approx(at_2025, rel=0.05)
    years = controlled.frame("from marts.one_ways where factor = 'year' and sample = 'training'")
    assert years.actual_over_expected.to_numpy() == pytest.approx(1, abs=0.04)
    growth = years.expected_loss / years.exposure
    assert growth.iloc[-1] / growth.iloc[0] > (FREQUENCY_TREND * SEVERITY_TREND) ** 3
    balance = controlled.value("select actual_over_expected from marts.balance where is_balanced")
    assert balance == pytest.approx(1, rel=1e-6)


def test_the_claims_that_stand_beside_the_prices_are_at_the_controls_level_too(controlled):
    curve = controlled.frame(
        "from marts.exceedance_curves where segment = 'portfolio' and curve = 'per_claim' "
        "and exceedance_prob >= 0.05"
    )
    assert len(curve) >= 3
    assert curve.observed_prob.to_numpy() == pytest.approx(curve.exceedance_prob, rel=0.1)


def test_a_fixed_scale_holds_exactly_though_the_data_disagree(controlled, pure_premiums):
    found = pure_premiums("bonus", list(SCALE))
    assert found / found[2] == pytest.approx(np.outer(list(SCALE.values()), np.ones(200)), rel=1e-9)
    missed = "select distinct segment, status from marts.back_tests where status <> 'pass'"
    assert ("bonus", "caution") in controlled.rows(missed)
    table = "select level_1, relativity from marts.tariff_tables where table_name = 'bonus'"
    assert dict(controlled.rows(table)) == SCALE


def test_the_pure_premium_never_falls_with_a_monotone_factor(pure_premiums):
    found = pure_premiums("power", np.arange(4, 12.1, 0.5))
    assert (np.diff(found, axis=0) / found[1:] > -1e-9).all()
    assert found[-1].sum() > 1.2 * found[0].sum()


def test_no_postcode_is_pooled_and_a_new_one_takes_its_parents_value(controlled, pure_premiums):
    assert (
        controlled.value("select count_if(has_pooled_level) from marts.policy_expected_loss") == 0
    )
    new, other = pure_premiums("postcode", ["new", "other"])
    assert np.array_equal(new, other)
    known = pure_premiums("postcode", controlled_book.POSTCODES.postcode[:30])
    assert known.mean() == pytest.approx(new.mean(), rel=0.06)
    assert np.corrcoef(np.log(known[:, 0]), controlled_book.POSTCODES.own[:30])[0, 1] > 0.5


@pytest.mark.parametrize("model", ["poisson_glm", "gam", "tables"])
def test_the_rating_table_multiplies_out_with_interactions_scales_and_credibility(
    controlled, model
):
    table = controlled.frame(
        f"from marts.rating_table where slot = 'frequency' and model = '{model}'"
    )
    curves = controlled.frame(
        f"from marts.smooth_effects where slot = 'frequency' and model = '{model}'"
    )
    risks = controlled.frame(
        "from marts.policies where age is not null order by md5(policy_id) limit 40"
    )

    def holds(rows, side, risk):
        values = rows[f"factor_{side}"].map(risk)
        lower, upper = rows[f"lower_{side}"], rows[f"upper_{side}"]
        number = pd.to_numeric(values, errors="coerce")
        in_band = ~(number < lower) & ~(number >= upper) | (lower == upper) & (lower == number)
        return in_band.where(
            lower.notna() | upper.notna(),
            rows[f"level_{side}"].isin(["any"]) | (values == rows[f"level_{side}"]),
        )

    def multiplied_out(risk):
        of = dict(list(table.groupby("kind")))
        levels, pairs = of["level"], of["interaction"]
        found = [
            *of["base_rate"].relativity,
            *levels.relativity[levels.level == levels.factor.map(risk)],
        ]
        found += [*pairs.relativity[holds(pairs, 1, risk) & holds(pairs, 2, risk)]]
        found += [*curves.relativity[curves.value == curves.factor.map(risk)]]
        if "band" in of:
            found += [*of["band"].relativity[holds(of["band"], 1, risk)]]
        return np.prod(found)

    tariff = Tariff.load(controlled.folder)
    stored = StoredModels(tariff.candidates).of("frequency")["annual"]
    X = risks[["year", "channel", "power", "age", "region"]].assign(**{"age (missing)": 0.0})
    X = X.assign(**{f" {name}": risks[name] for name in ("bonus", "postcode", "east", "north")})
    expected = stored.estimators[stored.names.index(model)].predict(X)
    assert [multiplied_out(risk) for _, risk in risks.iterrows()] == pytest.approx(
        expected, rel=1e-9
    )


FACTORS = {"zone": "categorical", "town": "categorical", "age": "numeric"}


@pytest.mark.parametrize(
    ("factor", "settings", "words"),
    [
        (
            {"relativities": {"a": 1}},
            {"models": {"frequency": "logit"}},
            "logit cannot honour factors.zone.relativities",
        ),
        (
            {"within": "town"},
            {"models": {"mean_severity": "curve"}},
            "curve cannot honour factors.zone.within",
        ),
        (
            {},
            {"interactions": [["zone", "age"]], "models": {"frequency": "flat"}},
            "flat cannot honour interactions",
        ),
        (
            {"relativities": {"a": 1}},
            {"interactions": [["zone", "age"]]},
            "whose relativities are fixed",
        ),
        ({"relativities": {"a": 0}}, {}, "greater than 0"),
        (
            {"relativities": {"a": 1}, "control": "a"},
            {},
            "control and relativities cannot both hold",
        ),
        ({"monotone": "increasing"}, {}, "a categorical factor has no monotone"),
        ({"within": "twon"}, {}, "Did you mean 'town'"),
        ({"within": "zone"}, {}, "leads back to 'zone'"),
        ({"kind": "numeric", "control": "last"}, {}, "Give the number to hold it at"),
        ({}, {"interactions": ["zone", "age"]}, "must name two different factors"),
        ({}, {"interactions": [["zone", "agee"]]}, "Did you mean 'age'"),
        ({}, {"location": {"longitude": "zone", "latitude": "age"}}, "so it is a plain number"),
        ({}, {"tariff": {"scenario": "standart"}}, "Did you mean 'standard'"),
        ({}, {"tariff": {"max_change": 0.1}}, "Set policies.charged_premium"),
        ({}, {"tariff": {"expenses": {"commission": 15}}}, "Write 15% as 0.15"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(factor, settings, words):
    factors = FACTORS | {"zone": {"kind": "categorical"} | factor}
    with pytest.raises(ValueError, match=words):
        Book(name="b", policies={"path": "p", "claim_amount": "a"}, factors=factors, **settings)
