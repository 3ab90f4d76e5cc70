"""Figures from R's quantreg and qrcm on dataCar."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from quantariff.estimators import LinearQuantiles, ParametricQuantiles
from quantariff.estimators.quantiles.basis import Basis
from quantariff.estimators.quantiles.integrated_loss import IntegratedLoss
from quantariff.estimators.quantiles.pinball import pinball_loss
from support import shared_file

pytestmark = pytest.mark.public


@pytest.fixture(scope="module")
def cars():
    return pd.read_parquet(shared_file("datacar.parquet")).query("claimcst0 > 0")


def test_check_losses_on_datacar_equal_quantregs(cars):
    X = cars[["veh_body", "veh_age", "gender", "area", "agecat"]].astype(str)
    quantreg = {0.5: 2275.00150377, 0.9: 1034.78099231, 0.99: 143.641242238}
    fitted = np.log(LinearQuantiles(list(quantreg)).fit(X, cars.claimcst0).predict_unsorted(X))
    for column, (level, loss) in enumerate(quantreg.items()):
        mean_loss = pinball_loss(np.log(cars.claimcst0), fitted[:, [column]], [level])
        assert len(cars) * mean_loss == pytest.approx(loss, rel=1e-8)


def test_standard_errors_on_datacar_equal_quantregs(cars):
    # quantreg 5.94: summary(rq(log(claimcst0) ~ gender + veh_value, 0.9, cars), se = "ker")
    model = LinearQuantiles([0.9]).fit(cars[["gender", "veh_value"]], cars.claimcst0)
    found = pd.DataFrame(model.inference_[0].coefficients())
    assert found.estimate.tolist() == pytest.approx(
        [8.61090782460, 0.15169589103, -0.09538373947], rel=1e-7
    )
    assert found.std_error.tolist() == pytest.approx(
        [0.05728493625, 0.06940223375, 0.02554156645], rel=1e-6
    )
    assert found.p_value[1:].tolist() == pytest.approx([0.02888, 0.00019], abs=1e-4)


def test_datacar_matches_qrcm():
    cars = pd.read_parquet(shared_file("datacar.parquet")).query("claimcst0 > 0")
    X = cars[["veh_age", "gender"]].astype(str)
    model = ParametricQuantiles(base_levels={"veh_age": "1"}).fit(X, cars.claimcst0)
    qrcm = [
        [5.0182, 1.8271, 0.3545, 0.1450],
        [0.0444, 0.1033, 0.0341, -0.0261],
        [0.0788, 0.1438, 0.0165, -0.0471],
        [0.1249, 0.1902, -0.0367, -0.1264],
        [0.0052, 0.0694, 0.0673, 0.0721],
    ]
    # qrcm integrates on a grid and stops sooner, so its last digit differs; its loss is no lower.
    assert np.vstack([model.intercept_, model.coef_.T]) == pytest.approx(np.array(qrcm), abs=1.5e-3)
    dummies = np.column_stack([np.ones(len(X)), pd.get_dummies(X, drop_first=True)])
    loss = IntegratedLoss(
        sparse.csc_matrix(dummies), np.log(cars.claimcst0.values), Basis(["legendre"], 3)
    )
    ours = np.column_stack([model.intercept_, model.coef_])
    assert loss.at(ours).loss < loss.at(np.array(qrcm).T).loss

    tests = {test["term"]: test for test in model.inference_[0].wald_tests()}
    for factor, statistic, freedom in (("veh_age", 45.04, 12), ("gender", 13.74, 4)):
        assert tests[factor]["statistic"] == pytest.approx(statistic, rel=0.005)
        assert tests[factor]["degrees_of_freedom"] == freedom
    assert round(tests["gender"]["p_value"], 3) == 0.008
