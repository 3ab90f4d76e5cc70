"""Quantile regression against scikit-learn's."""

import numpy as np
import pytest
from sklearn.linear_model import QuantileRegressor

from quantariff.estimators import LinearQuantiles


def test_coefficients_match_scikit_learn(risks):
    X, amounts = risks["X"][:700], risks["amount"][:700]
    model = LinearQuantiles([0.13, 0.77]).fit(X, amounts)
    dummies = np.column_stack([X.zone == "a", X.zone == "c", X.age])
    for index, level in enumerate(model.levels):
        reference = QuantileRegressor(quantile=level, alpha=0).fit(dummies, np.log(amounts))
        assert model.intercept_[index] == pytest.approx(reference.intercept_, rel=1e-8)
        assert model.coef_[index] == pytest.approx(reference.coef_, rel=1e-7)
