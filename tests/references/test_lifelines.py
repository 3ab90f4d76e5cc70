"""Censored and truncated fits and product-limit estimates, against lifelines."""

import lifelines
import numpy as np
import pandas as pd
import pytest
from lifelines.utils import restricted_mean_survival_time

from quantariff.estimators import CensoredLossLaw
from quantariff.evidence.product_limit import ProductLimit
from support import build, public_books, shared_file

ILFS = [1, 1.395, 1.541, 1.685]


@pytest.fixture(scope="module")
def cut_losses():
    random = np.random.default_rng(0)
    loss, deductible = random.lognormal(7, 1.2, 5000).round(), random.choice([0, 300, 900], 5000)
    top, seen = deductible + random.choice([2000, 8000], 5000), loss > deductible
    return np.minimum(loss, top)[seen], deductible[seen], (loss >= top)[seen]


def assert_same_lognormal(losses, deductibles, is_censored):
    theirs = lifelines.LogNormalFitter().fit(losses, ~is_censored, entry=deductibles)
    X = np.zeros((losses.size, 1))
    ours = CensoredLossLaw(flexible=False).fit(X, losses, deductibles, is_censored).laws(X[:1])
    assert [*ours.location, *ours.spread] == pytest.approx([theirs.mu_, theirs.sigma_], rel=1e-3)


@pytest.mark.public
def test_a_censored_lognormal_on_lossalae():
    claims = pd.read_parquet(shared_file("lossalae.parquet"))
    assert_same_lognormal(claims.Loss.to_numpy(), None, claims.Censored.to_numpy() > 0)


def test_a_lognormal_that_is_truncated_too(cut_losses):
    assert_same_lognormal(*cut_losses)


def test_the_product_limit_estimate_and_where_it_is_unknown(cut_losses):
    losses, deductibles, is_censored = cut_losses
    theirs = lifelines.KaplanMeierFitter().fit(losses, ~is_censored, entry=deductibles)
    ours, amounts = ProductLimit.of(*cut_losses, 0), np.array([100.0, 1000, 2300, 8500])
    survival = ours.number_above(amounts) / ours.numbers[0]
    assert survival == pytest.approx(theirs.survival_function_at_times(amounts).to_numpy())
    means = [restricted_mean_survival_time(theirs, t=amount) for amount in amounts]
    assert ours.limited_total(amounts) / ours.numbers[0] == pytest.approx(means, rel=2e-3)
    assert ours.numbers[0] == pytest.approx(5000, rel=0.02)
    assert np.isnan(ours.limited_total(np.array([9000.0])))
    higher = deductibles > 0
    unknown = ProductLimit.of(*(part[higher] for part in cut_losses), 0)
    assert np.isnan(unknown.limited_total(amounts)).all()


@pytest.mark.build
@pytest.mark.public
def test_lossalaes_ilfs_are_kaplan_and_meiers(tmp_path):
    book = public_books.lossalae(shared_file("lossalae.parquet").parent, tmp_path)
    ilfs = build(book, tmp_path / "warehouse").frame("from marts.ilf_curves order by policy_limit")
    assert ilfs.observed_ilf.tolist() == pytest.approx(ILFS, abs=5e-4)
    assert ilfs.ilf.tolist() == pytest.approx(ILFS, rel=0.05)
