"""The quick fold fits against glum's whole ones."""

import numpy as np
import pyarrow as pa
import pytest
from glum import GeneralizedLinearRegressor

from quantariff import estimators


@pytest.mark.parametrize("estimator", [estimators.PoissonGLM, estimators.PoissonGAM])
def test_the_quick_fold_fits_are_the_real_ones(risks, estimator):
    X, counts, years, folds = risks["X"], risks["count"], risks["exposure"], np.arange(6000) % 5
    model = estimator().fit(X, counts, years, folds)
    if estimator is estimators.PoissonGLM:
        matrix, ridge = model.design_.matrix(pa.Table.from_pandas(X)), np.zeros(4)
    else:
        matrix, ridge = model.model_.matrix(pa.Table.from_pandas(X)), model.ridge_
    for rows, found in ((folds != 0, model.out_of_fold_), (folds >= 0, model.predict(X))):
        peer = GeneralizedLinearRegressor(
            family="poisson", alpha=1 / rows.sum(), P2=ridge[1:], gradient_tol=1e-9
        )
        peer.fit(matrix[rows][:, 1:].toarray(), counts[rows], offset=np.log(years[rows]))
        assert found[::5] == pytest.approx(peer.predict(matrix[::5, 1:].toarray()), rel=3e-3)
