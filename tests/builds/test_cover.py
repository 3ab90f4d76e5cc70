"""Deductibles, limits and perils, against the laws that made each book."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from quantariff.errors import InputError
from quantariff.scoring import Tariff
from support import (
    assert_scores_its_own_policies,
    build,
    build_marts,
    write_book,
)
from support.covered_books import (
    KINDS,
    KnownPeril,
    TermsBook,
    write_perils_book,
    yearly_glass_and_fire,
)

pytestmark = pytest.mark.build
BY_KIND = "select kind, avg(pure_premium) from marts.policies join {} using (policy_id) group by 1"
LAYERS = [
    {"name": "all", "attachment": 0, "limit": 1e9},
    {"name": "upper", "attachment": 5000, "limit": 20_000},
]


@pytest.fixture(scope="module")
def terms(tmp_path_factory):
    folder = tmp_path_factory.mktemp("terms")
    return build(TermsBook().write(folder, layers=LAYERS), folder / "warehouse")


@pytest.fixture(scope="module")
def perils(tmp_path_factory):
    folder = tmp_path_factory.mktemp("perils")
    # With a tenth of these 26,000 fires, the sample's own worst years can be 9% off the truth.
    book = write_perils_book(folder, years=12, holdout="none", expectiles=True)
    return build(book, folder / "warehouse")


def true_premium(peril, kind, deductible, limit):
    return peril.pure_premium(list(KINDS).index(kind), deductible, limit)


def test_each_policys_own_terms_are_priced_within_5_percent(terms):
    cells = terms.rows(
        "select kind, excess, top, avg(pure_premium) "
        "from marts.policies join marts.policy_expected_loss using (policy_id) group by all"
    )
    assert len(cells) == 27
    for *risk, premium in cells:
        assert premium == pytest.approx(true_premium(TermsBook().peril, *risk), rel=0.05), risk


@pytest.mark.parametrize(("deductible", "limit"), [(250, 5000), (1000, 25_000), (750, 3000)])
def test_terms_that_no_policy_had_are_priced_within_5_percent(terms, deductible, limit):
    found = terms.rows(BY_KIND.format(f"marts.expected_loss_at({deductible}, {limit})"))
    right = {kind: true_premium(TermsBook().peril, kind, deductible, limit) for kind in KINDS}
    assert dict(found) == pytest.approx(right, rel=0.05)


def test_the_macro_repeats_a_policys_own_figures_and_guards_the_datas_range(terms):
    both = terms.frame(
        "select own.*, asked.frequency as again, asked.pure_premium as cost "
        "from marts.policy_expected_loss as own join marts.policies using (policy_id) "
        "join marts.expected_loss_at(500, 10000) as asked using (policy_id) "
        "where excess = 500 and top = 10000"
    )
    assert len(both) > 1000
    np.testing.assert_allclose(both[["frequency", "pure_premium"]], both[["again", "cost"]], 1e-12)
    flags = "select distinct is_limit_above_data from marts.expected_loss_at(100, {})"
    found = [terms.value(flags.format(limit)) for limit in (50_000, 50_001, "null")]
    assert found == [False, True, True]
    for call, fault in (("99, 1000", "100.00 or more"), ("100, 0", "above 0")):
        with pytest.raises(duckdb.Error, match=fault):
            terms.rows(f"from marts.expected_loss_at({call})")


def test_tail_risk_layers_and_the_total_are_of_what_is_paid(terms):
    peril, expected = (
        TermsBook().peril,
        terms.value("select max(expected_loss) from marts.scenarios"),
    )
    claims = "from marts.policy_tail_risk join marts.policies using (policy_id)"
    claims += " where basis = 'per_claim'"
    assert terms.value(f"select max(tvar / top) {claims}") == pytest.approx(1, abs=1e-7)
    costs = dict(
        terms.rows("select layer, expected_cost from marts.layer_costs where level = 'all'")
    )
    assert costs["all"] == pytest.approx(expected, rel=1e-9)
    cells = terms.rows("select kind, excess, top, sum(exposure) from marts.policies group by all")
    upper = sum(
        years * true_premium(peril, kind, excess + 5000, min(top, 25_000) - 5000)
        for kind, excess, top, years in cells
        if top > 5000
    )
    assert costs["upper"] == pytest.approx(upper, rel=0.05)
    total = "select max(expected_loss) from marts.portfolio_risk where level = 'all'"
    assert terms.value(total) == pytest.approx(expected, rel=1e-6)


def test_ilfs_and_limited_means_are_of_the_loss_before_the_terms(terms):
    peril = TermsBook().peril
    for kind in KINDS:
        passing = peril.frequency(list(KINDS).index(kind), 100)

        def limited(limit, kind=kind, passing=passing):
            return 100 + true_premium(peril, kind, 100, limit - 100) / passing

        ilfs = terms.frame(
            f"from marts.ilf_curves where level = '{kind}' and policy_limit <= 50000"
        )
        right = [limited(limit) for limit in ilfs.policy_limit]
        assert ilfs.limited_mean.tolist() == pytest.approx(right, rel=0.05)
        assert ilfs.observed_ilf.tolist() == pytest.approx(np.divide(right, right[0]), rel=0.05)
        mean = terms.value(
            "select avg(limited_mean) from marts.limited_mean_at(3000) "
            f"join marts.policies using (policy_id) where basis = 'per_claim' and kind = '{kind}'"
        )
        assert mean == pytest.approx(limited(3000), rel=0.05)


def test_a_quote_is_priced_on_its_own_terms(terms):
    assert_scores_its_own_policies(terms, 41)
    tariff = Tariff.load(terms.folder)
    quotes = pd.DataFrame({"kind": "van", "age": 5, "excess": [750, 100], "top": [3000, None]})
    priced = tariff.price(quotes).to_pandas()[::2]
    right = true_premium(TermsBook().peril, "van", 750, 3000)
    assert priced.pure_premium[0] == pytest.approx(right, rel=0.05)
    assert priced.is_limit_above_data.tolist() == [False, True]
    for excess, fault in ((99, "row 2, column 'excess'.* below any.* 100 or"), (-1, "negative")):
        with pytest.raises(InputError, match=fault):
            tariff.price(quotes.assign(excess=[100, excess]))
    with pytest.raises(InputError, match=r"no column 'top', which policies\.limit names"):
        tariff.price(quotes.drop(columns="top"))


def test_a_tail_with_no_mean_is_priced_under_its_limits_beside_unlimited_cover(tmp_path):
    peril = KnownPeril(stats.burr12(2, 0.4, scale=0.5), (0.5, 0.8, 0.35), (1000, 1800, 600))
    book = TermsBook(peril, limits=(5000, 200_000, np.inf)).write(
        tmp_path, amounts="ground_up", models={"frequency": "gam"}
    )
    warehouse = build_marts(book, tmp_path, "expected_loss_at", "perils")
    assert warehouse.value("select median(tail_shape) from fits.predicted_losses") > 1.1
    costs = []
    for limit in (5000, 200_000, 1e9, "null"):
        costs.append(dict(warehouse.rows(BY_KIND.format(f"marts.expected_loss_at(500, {limit})"))))
    for kind in KINDS:
        own = [cost[kind] for cost in costs]
        right = [true_premium(peril, kind, 500, limit) for limit in (5000, 200_000)]
        assert own[:2] == pytest.approx(right, rel=0.05)
        assert own[1] < own[2] < own[3] < np.inf
    assert warehouse.rows("select is_balanced, share_beyond_data > 0.5 from marts.perils") == [
        (False, True)
    ]


@pytest.mark.parametrize("kind", [0, 1])
def test_a_year_of_two_very_different_perils_matches_a_simulation(perils, kind):
    years = np.sort(yearly_glass_and_fire(kind))
    found = perils.rows(
        "select alpha, avg(var), avg(tvar) from marts.policy_tail_risk join marts.policies "
        f"using (policy_id) where kind = '{KINDS[kind]}' and basis = 'annual' "
        "and has_glass and fire_premium and not has_flood group by alpha"
    )
    assert len(found) >= 4
    for alpha, var, tvar in found:
        worst = years[int(alpha * years.size) :]
        assert tvar == pytest.approx(worst.mean(), rel=0.05)
        # A car has a fire in 4.9% of years, so its quantile leaps at 0.95.
        if (kind, alpha) != (0, 0.95):
            assert var == pytest.approx(worst[0], rel=0.05)


def test_the_perils_add_up_to_the_policy_and_each_balances(perils):
    sums = perils.frame(
        "select max(whole.pure_premium) as whole, coalesce(sum(own.pure_premium), 0) as parts, "
        "count(peril) as perils, any_value(has_glass::integer + fire_premium::integer + "
        "has_flood::integer) as covers from marts.policy_expected_loss as whole "
        "join marts.policies using (policy_id) "
        "left join marts.policy_peril_expected_loss as own using (policy_id) group by policy_id"
    )
    np.testing.assert_allclose(sums.whole, sums.parts, 1e-12)
    assert (sums.perils == sums.covers).all()
    assert ((sums.whole == 0) == (sums.covers == 0)).all() and (sums.covers == 0).any()
    book = perils.frame("from marts.segment_peril_losses where segment = 'portfolio'")
    assert len(book) == 3
    np.testing.assert_allclose(book.expected_loss, book.actual_loss, 1e-7)
    assert_scores_its_own_policies(perils, 97)


def test_each_peril_has_its_own_models_and_a_thin_one_is_flagged(perils):
    chosen = (
        "select peril, model from marts.peril_leaderboard where is_published and slot = 'frequency'"
    )
    assert dict(perils.rows(chosen)) == {"fire": "poisson_glm", "flood": "flat", "glass": "auto"}
    factors = "select distinct factor from marts.peril_rating_table where peril = 'fire'"
    assert {factor for (factor,) in perils.rows(factors)} == {"(base)", "kind"}
    assert perils.rows("select peril from marts.perils where is_simple") == [("flood",)]
    assert "flood has too few training claims" in perils.output
    flagged = "from marts.policy_expected_loss join marts.policies using (policy_id)"
    assert perils.value(f"select bool_and(has_simple_peril = has_flood) {flagged}")


def test_totals_by_peril_with_every_awkward_kind_of_cover(tmp_path):
    random, count = np.random.default_rng(0), 4000
    rows = pd.DataFrame(
        {"zone": random.choice(["a", "b"], count), "has": random.random(count) < 0.7}
    )
    rows["excess"] = random.choice([50, 300], count)
    claimant = np.repeat(np.arange(count), random.poisson(3.0 * rows.has))
    repairs = KnownPeril(stats.weibull_min(0.8), (3,), (500,))
    losses = 500 * repairs.law.rvs(claimant.size, random_state=random)
    paid = (losses - rows.excess.to_numpy()[claimant]).clip(0, 1500)
    rows["repairs"], rows["repaired"] = (
        np.bincount(claimant, own, count) for own in (paid > 0, paid)
    )
    rows["stays"] = random.poisson(0.1 * rows.has)
    rows = rows.assign(stayed=1000 * rows.stays, never=0)
    odd = "it's {{ x }}"
    settings = {
        "policies": {"path": "policies.csv", "limit": 1500},
        "factors": {"zone": "categorical"},
        "intervals": True,
        "perils": {
            odd: {
                "covered": "has",
                "claim_count": "repairs",
                "claim_amount": "repaired",
                "deductible": "excess",
            },
            "fixed": {
                "covered": "has",
                "claim_count": "stays",
                "claim_amount": "stayed",
                "limit": 1000,
            },
            "never": {"covered": "has", "claim_amount": "never", "limit": "none"},
        },
    }
    warehouse = build(write_book(tmp_path, settings, policies=rows), tmp_path / "warehouse")
    found = warehouse.frame(
        "select peril, deductible, avg(mean_severity) as mean, avg(pure_premium) as premium "
        "from marts.policy_peril_expected_loss group by all"
    ).set_index(["peril", "deductible"])
    for excess in (50, 300):
        right = repairs.pure_premium(0, excess, 1500)
        assert found.premium[odd, excess] == pytest.approx(right, rel=0.05)
    assert found["mean"]["fixed", 0] == pytest.approx(1000)
    assert 0 < found.premium["never", 0] < 0.5
    assert_scores_its_own_policies(warehouse)
    quote = Tariff.load(warehouse.folder).price(rows[rows.has][:1]).to_pandas().iloc[0]
    parts = [quote[f"pure_premium_{name}"] for name in settings["perils"]]
    assert sum(parts) == pytest.approx(quote.pure_premium)
