"""The tail's pieces and the intervals, against known laws and numerical integrals."""

import far_tail
import numpy as np
import pytest
from awkward_laws import ORDINARY, SHAPES
from scipy import stats
from true_figures import AMOUNTS, Claims

from quantariff.estimators.shared import storage
from quantariff.losses.curves import Curves
from quantariff.losses.doubt import PUBLISHED, WITHIN_DATA, Evidence, Laws
from quantariff.losses.loss_curves import LossCurves
from quantariff.losses.payments import Payments
from quantariff.losses.pieces import TailPieces
from quantariff.losses.uncertainty import Totals, bounds


def even_claims(law, count):
    return np.interp((np.arange(count) + 0.5) / count, 1 - law.survival(AMOUNTS), AMOUNTS)


def with_pieces(groups, shapes, cap=np.inf):
    """Each group's curve from its 0.9 quantile on, given a tail model with these shapes."""
    sizes, thresholds = [len(group) for group in groups], [np.quantile(g, 0.9) for g in groups]
    scales, amounts = 0.6 * np.array(thresholds), np.concatenate(groups)
    tail = np.repeat(np.c_[scales, shapes], sizes, axis=0)
    claims = np.minimum(amounts, cap), np.repeat(thresholds, sizes), amounts >= cap
    pieces = storage.from_json(TailPieces, storage.to_json(TailPieces().fit(*claims, tail, 0.9)))
    knots = np.c_[0 * scales, thresholds]
    return pieces.apply(Curves(np.array([0, 0.9]), knots, scales, np.array(shapes), cap))


@pytest.mark.parametrize("law", SHAPES)
def test_a_typical_sample_gives_the_true_capital(law):
    truth = Claims(AMOUNTS, 5000 * SHAPES[law].survival(AMOUNTS)).capital
    estimate, lower, upper = far_tail.capital(even_claims(SHAPES[law], 20_000), 5000)
    assert 0.85 < estimate / truth < 1.35
    assert lower < truth < upper


@pytest.mark.parametrize("shape", [0.1, 0.3, 0.6])
def test_a_pareto_stays_one_piece(shape):
    amounts = stats.genpareto.ppf((np.arange(20_000) + 0.5) / 20_000, shape)
    curve = with_pieces([amounts], [0.9])
    assert curve.levels.size == 2
    assert curve.shape == pytest.approx(shape, abs=0.03)


def test_a_cluster_of_large_claims_stays_in_its_own_segment():
    laws, levels = [ORDINARY, SHAPES["humped"]], np.array([0.95, 0.98, 0.995, 0.999])
    groups = [even_claims(law, 10_000) for law in laws]
    found = with_pieces(groups, [0.2, 0.9]).quantiles(levels)
    assert found == pytest.approx(np.quantile(groups, levels, axis=1).T, rel=0.08)


def test_claims_at_a_cap_are_known_only_to_be_larger():
    amounts, levels = even_claims(SHAPES["wide lognormal"], 20_000), np.array([0.95, 0.97, 0.978])
    curve = with_pieces([amounts], [0.5], cap=np.quantile(amounts, 0.98))
    assert curve.quantiles(levels)[0] == pytest.approx(np.quantile(amounts, levels), rel=0.03)
    assert curve.chance_of_cap() == pytest.approx(0.02, rel=0.05)


def laws_of(amounts, claims, entry=(0.0,), limit=(np.inf,)):
    """Of risks with one curve and these terms, which share the claims evenly."""
    rows = np.zeros(len(entry), int)
    curves = LossCurves(**vars(far_tail.fitted_curve(amounts)[rows]) | {"max_amount": np.inf})
    terms = np.array(entry), np.array(limit), rows > 0
    risks = Payments(np.arange(rows.size), rows + claims / rows.size, curves, *terms)
    seen = Evidence(amounts, np.inf * amounts, 0.9, amounts.size, 1, amounts.size**-0.5)
    return risks, Laws.of(risks, seen, 0.95)


@pytest.mark.parametrize(("claims", "shock"), [(20, 0), (5000, 0), (5000, 0.05)])
@pytest.mark.parametrize("law", ["lognormal", "Pareto", "humped"])
def test_the_quick_total_is_near_the_transforms(law, claims, shock):
    risks, laws = laws_of(even_claims(SHAPES[law], 5000), claims)
    exact = Claims(AMOUNTS, risks.number_above(AMOUNTS[None])[0], shock**2)
    quick = Totals.of([laws], shock)[[PUBLISHED]]
    assert quick.mean == pytest.approx(exact.cost, rel=0.01)
    assert quick.quantiles(np.array([0.995]))[0] - quick.mean == pytest.approx(
        exact.capital, rel=0.07
    )


def test_the_laws_are_priced_under_each_risks_terms():
    amounts = even_claims(SHAPES["Pareto"], 5000)
    risks, laws = laws_of(amounts, 1000, entry=(0.0, 2.0), limit=(np.inf, 20.0))
    assert laws.yearly(laws.payments)[PUBLISHED] == pytest.approx(
        risks.pure_premium.sum(), rel=0.01
    )
    assert laws.payments[WITHIN_DATA].max() == amounts.max()


@pytest.mark.parametrize("law", ["wide lognormal", "Pareto", "mixed"])
def test_the_90_percent_intervals_hold_a_known_truth_about_that_often(law):
    truth, held = Claims(AMOUNTS, 2000 * SHAPES[law].survival(AMOUNTS)), []
    start, top = truth.quantile(0.99), truth.quantile(0.9999)
    true = [truth.capital, truth.cost_up_to(top) - truth.cost_up_to(start)]
    for seed in range(25):
        random = np.random.default_rng(seed)
        count = random.poisson(2000)
        _, laws = laws_of(SHAPES[law].drawn(random, count), count)
        totals = Totals.of([laws], 0)
        capital = totals.quantiles(np.array([0.995]))[:, 0] - totals.mean
        lower, upper = bounds(np.c_[capital, laws.yearly(laws.payments.clip(start, top) - start)])
        held.append((lower <= true) & (true <= upper))
    assert np.mean(held, axis=0).min() >= 0.8
    assert np.mean(held) < 1


@pytest.mark.parametrize("seed", range(5))
def test_the_folds_are_not_taken_for_kinds_of_risk(seed):
    amounts, folds = SHAPES["Pareto"].drawn(np.random.default_rng(seed), 1000), np.arange(1000) % 5
    thresholds, tail = np.empty(1000), np.empty((1000, 2))
    for fold in range(5):
        others = amounts[folds != fold]
        thresholds[folds == fold] = threshold = np.quantile(others, 0.9)
        shape, _, scale = stats.genpareto.fit(others[others > threshold] - threshold, floc=0)
        tail[folds == fold] = scale, shape
    assert len(TailPieces().fit(amounts, thresholds, folds < 0, tail, 0.9, folds).kinds_) == 1
