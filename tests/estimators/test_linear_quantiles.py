import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import QuantileRegressor

from quantariff.estimators import LinearQuantiles
from quantariff.estimators.quantiles.pinball import pinball_loss
from support import shared_file


@pytest.fixture(scope="module")
def cars():
    return pd.read_parquet(shared_file("datacar.parquet")).query("claimcst0 > 0")


def test_coefficients_match_scikit_learn(risks):
    X, amounts = risks["X"][:700], risks["amount"][:700]
    model = LinearQuantiles([0.13, 0.77]).fit(X, amounts)
    dummies = np.column_stack([X.zone == "a", X.zone == "c", X.age])
    for index, level in enumerate(model.levels):
        reference = QuantileRegressor(quantile=level, alpha=0).fit(dummies, np.log(amounts))
        assert model.intercept_[index] == pytest.approx(reference.intercept_, rel=1e-8)
        assert model.coef_[index] == pytest.approx(reference.coef_, rel=1e-7)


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
