"""The law of a whole loss, from claims that their terms have cut."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from quantariff.estimators import CensoredLossLaw, FitError
from quantariff.estimators.shared import storage
from support.covered_books import TwoHumps

AMOUNTS = np.array([250.0, 500, 1000, 3000])


@pytest.mark.parametrize(
    "law", [stats.weibull_min(0.7), stats.burr12(2, 0.4, scale=0.5), TwoHumps()]
)
def test_it_recovers_a_law_whose_terms_depend_on_its_factors(law):
    random = np.random.default_rng(0)
    X = pd.DataFrame({"kind": random.choice(["dear", "cheap"], 25_000)})
    is_dear = (X.kind == "dear").to_numpy()
    loss = np.where(is_dear, 2000, 1000) * law.rvs(len(X), random_state=random)
    deductible = np.where(random.random(len(X)) < np.where(is_dear, 0.9, 0.3), 1000, 250)
    top, seen = deductible + np.where(is_dear, 20_000, 2500), loss > deductible
    model = CensoredLossLaw().fit(
        X[seen], np.minimum(loss, top)[seen], deductible[seen], (loss >= top)[seen]
    )

    stored = storage.from_json(CensoredLossLaw, storage.to_json(model))
    laws = stored.laws(pd.DataFrame({"kind": ["dear", "cheap"]}))
    logs = laws.log_survival(np.tile(AMOUNTS, (2, 1)))
    right = law.sf(AMOUNTS / np.array([[2000], [1000]]))
    np.testing.assert_allclose(np.exp(logs - logs[:, :1]), right / right[:, :1], rtol=0.06)
    np.testing.assert_allclose(laws.exceeded_with(logs), np.tile(AMOUNTS, (2, 1)), rtol=1e-4)


def test_it_refuses_payments_and_claims_that_are_all_at_their_limits():
    X, amounts = np.zeros((30, 1)), np.arange(1.0, 31)
    with pytest.raises(FitError, match="not the payment"):
        CensoredLossLaw().fit(X, amounts, np.full(30, 5))
    with pytest.raises(FitError, match="below their limits"):
        CensoredLossLaw().fit(X, amounts, censored=amounts > 3)
