import pandas as pd

from quantariff.estimators import PoissonGLM
from quantariff.features.rules import NumericRule
from quantariff.fits.choosing.effects import effects


def test_a_curve_has_each_value_once_where_the_median_is_a_hair_off_a_bands_edge():
    span = {"low": 0, "high": 1, "median": 0.1 + 0.2, "cuts": [0.3]}
    rule = NumericRule(column="factor_1", name="x", marks_missing=False, is_whole=False, **span)
    model = PoissonGLM().fit(pd.DataFrame({"x": [0, 0.3, 1]}), [1, 2, 4])
    values = [one["value"] for one in effects(model, [rule]) if one["kind"] == "curve"]
    assert len(values) == len(set(values)) > 20
