"""Books unlike the demo, against a simulation of the law that made them."""

import numpy as np
import pandas as pd
import pytest
from awkward_books import History, Truth, outcome

from support import (
    QUICK_MODELS,
    assert_scores_its_own_policies,
    build,
    build_marts,
    quantariff_here,
    small_policies,
    write_book,
)
from support.bundles import exported
from support.known_books import BOOKS, KINDS
from support.simulation import simulated_totals

pytestmark = pytest.mark.build

FIGURES = """
    select
        avg(pure_premium), avg(no_claim_prob), avg(var) filter (alpha = 0.995),
        avg(tvar) filter (alpha = 0.95)
    from marts.policies join marts.policy_expected_loss using (policy_id)
    join marts.policy_tail_risk using (policy_id)
    where basis = 'annual' and kind = '{}'
"""


def true_figures(book, kind):
    losses = np.sort(book.yearly_losses(kind))
    worst = losses[-losses.size // 20 :]
    return [losses.mean(), (losses == 0).mean(), np.quantile(losses, 0.995), worst.mean()]


@pytest.mark.parametrize("name", BOOKS)
def test_a_year_is_the_sum_of_its_claims(tmp_path, name):
    book = BOOKS[name]
    marts = ["policy_expected_loss", "policy_tail_risk", "back_test_gate"]
    marts += ["portfolio_risk"] if book.dispersion else []
    # The other books differ only in how they count claims, whose sizes are plain lognormals.
    is_about_sizes = name in ("capped claims", "heavy segment")
    curve = {} if is_about_sizes else {"severity": "lognormal", "tail": "gpd"}
    models = curve | book.settings.get("models", {})
    warehouse = build_marts(book.write(tmp_path, models=models), tmp_path, *marts)
    within = 0.15 if name == "heavy segment" else 0.08
    for kind in KINDS:
        [found] = warehouse.rows(FIGURES.format(kind))
        true = true_figures(book, kind)
        assert found == pytest.approx(true, rel=within, abs=0.002)
    dispersion = warehouse.value("select distinct dispersion from marts.policy_expected_loss")
    assert dispersion == pytest.approx(book.dispersion, rel=0.08)
    if book.dispersion:
        totals = simulated_totals(warehouse, "van", 4000)
        margin = "select margin from marts.portfolio_risk where level = 'van' and alpha = 0.9"
        assert warehouse.value(margin) == pytest.approx(
            np.quantile(totals, 0.9) - totals.mean(), rel=0.08
        )


def test_tariff_cells_on_a_skewed_number_with_no_single_claim(tmp_path):
    random = np.random.default_rng(0)
    cells = pd.DataFrame({"turnover": random.lognormal(13, 2, 1500).round() + 1})
    size = cells.turnover / 5e5
    cells["years"] = random.lognormal(6, 0.5, 1500).round()
    cells["claims"] = random.poisson(cells.years * 0.2 * size**0.2)
    cells["paid"] = random.gamma(2 * cells.claims, 1000 * size**0.5).round(2)
    columns = {"exposure": "years", "claim_count": "claims", "claim_amount": "paid"}
    settings = {"policies": {"path": "cells.csv"} | columns, "factors": {"turnover": "numeric"}}
    warehouse = build(write_book(tmp_path, settings, cells=cells), tmp_path)
    found = warehouse.frame(
        "from marts.policies join marts.policy_expected_loss using (policy_id) "
        "join marts.severity_at(0.9) using (policy_id) where basis = 'per_claim'"
    )
    size = found.turnover / 5e5
    assert np.abs(found.pure_premium / (400 * size**0.7) - 1).mean() < 0.03
    # A gamma of shape 2 has its 0.9 quantile at 3.89 times its scale.
    assert np.abs(found["quantile"] / (3890 * size**0.5) - 1).mean() < 0.08
    assert "rests on 0 claims of known size" in warehouse.output
    assert_scores_its_own_policies(warehouse)


def test_a_factor_on_a_log_scale_multiplies_out_of_the_rating_table(tmp_path):
    random, policies = np.random.default_rng(0), small_policies(10_000)
    policies["insured"] = random.lognormal(12, 1.5, 10_000).round()
    policies["paid"] *= (policies.insured / 1e5) ** 0.5
    settings = {
        "policies": {"path": "policies.csv", "claim_amount": "paid"},
        "factors": {"insured": {"kind": "numeric", "transform": "log"}},
        "models": QUICK_MODELS | {"mean_severity": "gamma_glm"},
    }
    book = write_book(tmp_path, settings, policies=policies)
    warehouse = build_marts(book, tmp_path, "rating_table", "policy_expected_loss")
    table = warehouse.frame("from marts.rating_table where model = 'gamma_glm'").set_index("kind")
    slope = table.loc["per_doubling"]
    assert slope.lower_bound < 2**0.5 < slope.upper_bound
    found = warehouse.frame("from marts.policies join marts.policy_expected_loss using (policy_id)")
    doublings = np.log2(found.insured.clip(slope.min_value, slope.max_value) / slope.base_value)
    multiplied = table.relativity["base_rate"] * slope.relativity**doublings
    assert multiplied.tolist() == pytest.approx(found.mean_severity.tolist())


def test_nil_and_negative_rows_of_a_claims_only_book_are_no_claims(tmp_path):
    claims = small_policies().assign(paid=lambda rows: rows.paid.mask(rows.index % 50 == 1, -5))
    settings = {
        "claims": {"path": "claims.csv", "amount": "paid"},
        "factors": {"zone": "categorical"},
        "models": {"severity": "lognormal", "tail": "gpd"},
    }
    warehouse = build(write_book(tmp_path, settings, claims=claims), tmp_path)
    assert "400 claims and no policies" in warehouse.output
    assert "Found 40 claims with a negative amount, worth -200 (" in warehouse.output
    dashboard, left_out = exported(warehouse.folder, tmp_path)
    assert "Premium for one year" in left_out and "Tail risk of one claim" not in left_out
    assert all(dashboard.rows(title) for title in dashboard.charts)
    counted = dict(warehouse.rows("select check_name, row_count from marts.data_quality"))
    assert (counted["losses_nil"], counted["losses_negative"]) == (1560, 40)
    assert counted["exposure_zero"] == 0
    weight = "select distinct expected_claims from marts.ilf_curves where level = 'all'"
    assert warehouse.value(weight) == 400
    assert warehouse.value("select count(mean_severity) from marts.policy_expected_loss") == 2000


@pytest.mark.parametrize("seed", [2, 7, 40])
def test_an_awkward_book_builds_with_no_caution_and_no_wrong_figure(seed):
    book = outcome(Truth.drawn(seed), quantariff_here)
    assert (book.status, book.messages, book.wrong) == ("built", [], [])
    assert len({figure.kind for figure in book.figures}) == 6


def test_a_book_with_a_history_has_the_right_rate_change_too():
    book = outcome(History.drawn(1), quantariff_here)
    assert (book.status, book.wrong) == ("built", [])
    [change] = [figure for figure in book.figures if figure.kind == "rate change"]
    assert change.verdict(is_cautioned=False) in ("right", "inside")
