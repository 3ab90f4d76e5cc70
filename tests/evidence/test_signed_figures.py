"""Capital, layers and the tail's evidence, on a book whose vans have a cluster of large claims."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from true_figures import Claims

from quantariff.errors import InputError
from quantariff.losses.uncertainty import DRAWN_BOUNDS
from support import QUICK_MODELS, assert_scores_its_own_policies, build, build_marts
from support.browser import open_report
from support.known_books import KnownBook, lognormal

pytestmark = pytest.mark.build

SMALL, LARGE, LARGE_SHARE = stats.lognorm(0.8, scale=1500), stats.lognorm(0.3, scale=95_000), 0.04
LAYERS = [
    {"name": "<b>working</b>", "attachment": 50_000, "limit": 200_000},
    {"name": "remote", "attachment": 1_000_000, "limit": 1_000_000},
]
AMOUNTS = np.r_[0, np.geomspace(1, 1e7, 4000)]


def amounts(random, kinds):
    # Just their share of them, so that the sample is a typical one.
    is_large = (kinds == 1) & ((kinds == 1).cumsum() % round(1 / LARGE_SHARE) == 0)
    large, small = lognormal(95_000, 0.3), lognormal(1500, 0.8)
    return np.where(is_large, large(random, kinds), small(random, kinds))


BOOK = KnownBook(10_000, rates=(1, 2), amounts=amounts, settings={"layers": LAYERS})


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    return build(BOOK.write(folder, holdout="none"), folder / "warehouse")


def truth(cars, vans):
    large = 2 * vans * LARGE_SHARE
    return Claims(
        AMOUNTS, (cars + 2 * vans - large) * SMALL.sf(AMOUNTS) + large * LARGE.sf(AMOUNTS)
    )


def test_capital_and_the_working_layer_are_right_and_inside_their_intervals(warehouse):
    book = truth(
        *dict(
            warehouse.rows("select kind, count(*) from marts.policies group by 1 order by 1")
        ).values()
    )
    [capital] = warehouse.rows(
        "select estimate, lower_bound, upper_bound "
        "from marts.tail_uncertainty where figure = 'capital'"
    )
    [layer] = warehouse.rows(
        "select expected_cost, lower_bound, upper_bound "
        "from marts.layer_costs where level = 'all' and attachment = 50000"
    )
    cost = book.cost_up_to(250_000) - book.cost_up_to(50_000)
    for (estimate, lower, upper), true in ((capital, book.capital), (layer, cost)):
        assert estimate == pytest.approx(true, rel=0.15)
        assert true / 1.4 < lower < true < upper < 1.4 * true
    assert warehouse.rows("from marts.back_tests where status <> 'pass'") == []
    assert_scores_its_own_policies(warehouse)


def test_only_the_vans_have_the_cluster_in_their_var(warehouse):
    query = (
        "select level, var from marts.segment_tail_risk where basis = 'per_claim' and alpha = 0.99"
    )
    found = dict(warehouse.rows(query))
    assert found["car"] == pytest.approx(truth(1, 0).quantile(0.99), rel=0.1)
    assert found["van"] == pytest.approx(truth(0, 1).quantile(0.99), rel=0.1)


def test_a_segments_expected_loss_has_the_error_of_its_own_claims(warehouse):
    cars, vans = (
        n
        for _, n in warehouse.rows(
            "select kind, count(*) from marts.policies group by 1 order by 1"
        )
    )
    found = warehouse.frame("from marts.segment_uncertainty").set_index("level")
    for level, book in {
        "car": truth(cars, 0),
        "van": truth(0, vans),
        "all": truth(cars, vans),
    }.items():
        assert found.lower_bound[level] < book.cost < found.upper_bound[level]
    paid = pd.read_csv(warehouse.folder.parent / "claims.csv").paid
    widths = np.log(found.upper_bound / found.lower_bound)
    assert widths["all"] == pytest.approx(3.29 * np.sqrt((paid**2).sum()) / paid.sum(), rel=0.3)
    assert widths["van"] > widths["all"]


def test_a_fixed_benefit_is_named_and_costs_nothing_above_it_once_it_is_the_cap(tmp_path):
    def benefits(random, kinds):
        return np.where(
            random.random(kinds.size) < 0.04, 250_000, lognormal(1500, 0.8)(random, kinds)
        )

    layers = [{"name": "above", "attachment": 250_000, "limit": 250_000}]
    book = KnownBook(2000, rates=(1, 2), amounts=benefits, settings={"layers": layers})
    advice = "set cleaning.claim_cap: 250000."
    built = build(book.write(tmp_path, checks="warn"), tmp_path / "warehouse")
    assert advice in " ".join(built.output.split())
    capped = build(book.write(tmp_path, cleaning={"claim_cap": 250_000}), tmp_path / "capped")
    assert advice not in " ".join(capped.output.split())
    assert capped.value("select max(upper_bound) from marts.layer_costs") == 0


def test_the_burning_cost_and_the_tails_counts_are_those_of_the_claims_file(warehouse):
    paid = pd.read_csv(warehouse.folder.parent / "claims.csv").paid.to_numpy()
    layers = warehouse.frame("from marts.layer_costs where attachment = 50000").set_index("level")
    burnt = (paid - 50_000).clip(0, 200_000).sum()
    assert layers.burning_cost[["all", "van", "car"]].tolist() == pytest.approx([burnt, burnt, 0])
    assert (layers.lower_bound <= layers.expected_cost).all()
    assert (layers.expected_cost <= layers.upper_bound).all()
    fit = warehouse.frame("from marts.tail_fit")
    assert fit.observed.tolist() == [(paid > amount).sum() for amount in fit.amount]
    assert fit.amount.max() > 3 * paid.max()
    assert fit.observed.between(fit.lower_bound, fit.upper_bound).mean() >= 0.8


def test_the_layers_back_tests_can_be_recomputed(warehouse):
    paid = np.sort(
        warehouse.frame(
            "select amount from features.training_losses where basis = 'per_claim'"
        ).amount
    )
    tests = warehouse.frame("from marts.back_tests where level = 'all' and sample = 'training'")
    layers = tests[tests.check_name.str.startswith("layer_")]
    start = paid[-round(0.1 * paid.size) - 1]
    assert len(layers) >= 3
    assert layers.actual.sum() == pytest.approx((paid - start).clip(min=0).sum())
    assert layers.expected.sum() == pytest.approx(layers.actual.sum(), rel=0.05)
    counts = tests.set_index("check_name").actual[["largest_claims", "past_the_largest"]]
    assert counts.tolist() == [10, 0]


def test_a_confidence_has_the_interval_that_the_error_of_the_mean_implies(warehouse):
    [(confidence, *ends)] = warehouse.rows(
        "select confidence, lower_bound, upper_bound "
        "from marts.implied_confidence_at(0.03) where level = 'all'"
    )
    # The mean of the claims is as uncertain as their total is variable.
    moves = stats.norm.ppf(ends) - stats.norm.ppf(confidence)
    assert moves == pytest.approx(stats.norm.ppf(DRAWN_BOUNDS), abs=0.5)


def test_the_report_draws_the_tail_and_says_what_rests_beyond_the_data(warehouse):
    said = "Resting mostly on amounts above any claim in training: the layer remote."
    assert said in warehouse.output
    with open_report(warehouse.folder / "report.html") as page:
        assert said in page.inner_text("main")
        drawn = page.evaluate(
            "() => { const { data, layout } = document.getElementById('tail-fit-0'); return "
            "[data.map((trace) => trace.name), layout.xaxis.type, layout.yaxis.type, "
            "layout.shapes.length]; }"
        )
        assert drawn[:3] == [[None, "90% band", "Expected", "Observed"], "log", "log"]
        assert drawn[3] >= 1
        assert "<b>working</b>" in page.text_content("#tail-fit-0")


def test_one_pareto_is_stopped_with_the_fix_that_the_book_lacks(tmp_path):
    models = {"frequency": QUICK_MODELS["frequency"], "tail": "gpd"}
    with pytest.raises(InputError) as refusal:
        build_marts(BOOK.write(tmp_path, models=models), tmp_path, "back_test_gate")
    assert "Try tail: auto." in str(refusal.value)
    assert "severity: auto" not in str(refusal.value)
