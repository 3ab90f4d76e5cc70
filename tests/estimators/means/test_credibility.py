"""Many levels and a map, against the truth that they were drawn from."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from quantariff.estimators.means.credibility import credible_tables
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.folds import fold_masks
from quantariff.estimators.shared.tables import Axis, TableProduct

ROWS, CODES = 150_000, 5000


def postcodes(own=0.3, shared=0.0, wave=0.0):
    random = np.random.default_rng(4)
    places = pd.DataFrame(
        {"code": np.arange(CODES).astype(str), "area": (np.arange(CODES) % 100).astype(str)}
    )
    places["x"], places["y"] = random.uniform(0, 1000, (2, CODES))
    effect = random.gamma(own**-2, own**2, CODES) if own else np.ones(CODES)
    effect *= np.exp(np.resize(random.normal(0, shared, 100), CODES))
    places["truth"] = effect * np.exp(wave * np.sin(places.x / 80) * np.cos(places.y / 120))
    sizes = random.lognormal(0, 1, CODES)
    rows = places.iloc[random.choice(CODES, ROWS, p=sizes / sizes.sum())].reset_index(drop=True)
    return rows.assign(
        claims=random.poisson(0.15 * rows.truth), amount=random.gamma(2, 500 * rows.truth)
    )


def fitted(rows, names, on_a_map=False, response=None):
    response = response or Response.per_year(rows, rows.claims, None, power=1)
    levels = [[Axis(name, sorted(set(rows[name])))] for name in names]
    location = [Axis(name, cuts=list(np.arange(25.0, 1000, 25))) for name in "xy"]
    means, held = np.full(len(rows), response.mean), fold_masks(None, len(rows), 0)
    tables, left_out = credible_tables(
        response, means, held, levels, location if on_a_map else None
    )
    return TableProduct(tuple(tables)), left_out


def error(rows, relativities):
    return np.mean((relativities / np.mean(relativities) - rows.truth / rows.truth.mean()) ** 2)


def relativities(product, rows):
    return np.exp(product.log_mean(pa.Table.from_pandas(rows)))


def test_5000_postcodes_beat_pooling_and_no_shrinkage_and_are_near_the_best_possible():
    rows = postcodes()
    by_code = rows.groupby("code").claims
    claims, years = by_code.transform("sum"), by_code.transform("size")
    pooled = rows.groupby(rows.code.where(claims >= 10, "")).claims.transform("mean")
    found = error(rows, relativities(fitted(rows, ["code"])[0], rows))
    assert found < 0.8 * min(
        error(rows, pooled), error(rows, claims / years), error(rows, np.ones(ROWS))
    )
    assert found < 1.02 * error(rows, (claims + 0.3**-2) / (0.15 * years + 0.3**-2))


def test_amounts_are_shrunk_too():
    rows = postcodes()[:20_000]
    product, _ = fitted(rows, ["code"], response=Response.of_amounts(rows, rows.amount, None))
    by_code = rows.groupby("code").amount
    rivals = error(rows, by_code.transform("mean")), error(rows, np.ones(len(rows)))
    assert error(rows, relativities(product, rows)) < 0.7 * min(rivals)


def test_a_parent_and_a_map_lend_strength_and_price_a_new_level():
    rows = postcodes(own=0.1, shared=0.3, wave=0.6)
    products = [
        fitted(rows, *how)[0] for how in ([["code"]], [["area", "code"]], [["area", "code"], True])
    ]
    alone, with_parent, with_map = (error(rows, relativities(one, rows)) for one in products)
    assert with_map < 0.5 * with_parent < 0.45 * alone
    assert error(rows, relativities(products[2], rows.assign(code="new"))) < 0.5 * alone


def test_noise_is_shrunk_away_and_no_row_sees_its_own_claims():
    rows = postcodes(own=0)
    assert error(rows, relativities(fitted(rows, ["code"], True)[0], rows)) < 1e-3
    rows = postcodes()
    product, left_out = fitted(rows, ["code"])
    luck = rows.claims - 0.15 * rows.truth
    assert np.corrcoef(left_out, luck)[0, 1] == pytest.approx(0, abs=0.008)
    assert np.corrcoef(relativities(product, rows), luck)[0, 1] > 0.04
