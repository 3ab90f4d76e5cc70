"""Fits need a curve in NumPy, and prices need it in SQL. Each function is held to its twin."""

import duckdb
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quantariff.estimators.means.count_law import Counts
from quantariff.losses.curves import Curves
from quantariff.losses.total import TotalLoss
from support.curves import MACROS, curves, run

QUANTILE = MACROS.curve_quantile("level")
# By method: how to call it with a level and an amount, and the SQL for each thing that it returns.
TWINS = {
    "mean": (lambda own, level, amount: own.mean(), [MACROS.curve_mean()]),
    "tail_excess": (
        lambda own, level, amount: own.tail_excess(),
        [MACROS.capped_tail_stop_loss("0")],
    ),
    "chance_of_cap": (
        lambda own, level, amount: own.chance_of_cap() if np.isfinite(own.caps).all() else [0, 0],
        [f"if(isinf(max_amount), 0, {MACROS.tail_exceedance('max_amount - threshold')})"],
    ),
    "quantiles": (
        lambda own, level, amount: own.quantiles(np.array([level])),
        [MACROS.curve_quantile("level", "piece")],
    ),
    "exceeded_with": (
        lambda own, level, amount: own.exceeded_with(np.full((2, 1), 1 - level)),
        ["quantile", MACROS.curve_limited_mean("quantile")],
    ),
    "beyond": (
        lambda own, level, amount: own.beyond(np.array([amount])),
        [MACROS.curve_exceedance("amount"), MACROS.curve_stop_loss("amount")],
    ),
}
# These give a curve or a part of one, and no figure.
WITHOUT_A_TWIN = {"caps", "highest_mean", "in_units_of", "rounded", "times", "within_reach"}
QUERY = f"""
    with given as (
        select $levels::double[] as levels, $level::double as level, $amount::double as amount,
            unnest([0, 1]) as risk, unnest($knots::double[][]) as knots,
            unnest($scale::double[]) as tail_scale, unnest($shape::double[]) as tail_shape,
            unnest($caps::double[]) as max_amount
    ),
    gridded as (
        select *, levels[-1] as tail_start, knots[-1] as threshold,
            {MACROS.knot_weights("levels")} as knot_weights,
            {MACROS.pieces_by_step("levels")} as pieces_by_step
        from given
    )
    select {", ".join(sql for _, twins in TWINS.values() for sql in twins)}
    from (select *, {QUANTILE} as quantile, {MACROS.piece_at("level")} as piece from gridded)
    order by risk
"""


@st.composite
def two_risks_a_level_and_an_amount(draw):
    """Two, so that an amount can be past one risk's threshold or cap and not the other's."""
    one, dearer = draw(curves()), draw(st.floats(1, 3))
    sizes = np.array([1, dearer])
    both = Curves(
        np.array(one.levels),
        np.outer(sizes, one.knots),
        sizes * one.scale,
        np.array([one.shape, one.shape / 2]),
        sizes * one.cap,
    )
    top = one.knots[-1]
    edges = [*one.knots, min(one.cap, 1e9)]
    amount = draw(st.sampled_from(edges) | st.floats(0, top) | st.floats(top, 100 * top))
    return both, draw(st.sampled_from(one.levels) | st.floats(0, 0.99999)), amount


def test_every_function_of_a_curve_has_a_twin():
    functions = {name for name in vars(Curves) if not name.startswith("_")}
    assert functions == TWINS.keys() | WITHOUT_A_TWIN


@settings(max_examples=300)
@given(two_risks_a_level_and_an_amount())
def test_each_function_equals_its_twin(case):
    both, level, amount = case
    arrays = {name: getattr(both, name) for name in ("levels", "knots", "scale", "shape", "caps")}
    rows = run(QUERY, level=level, amount=amount, **arrays)
    columns = iter(np.array(rows, dtype=float).T)
    for name, (call, twins) in TWINS.items():
        for found in np.reshape(call(both, level, amount), (len(twins), 2)):
            assert found == pytest.approx(next(columns), rel=1e-6, abs=1e-8), name


@given(st.floats(1e-3, 1e3), st.just(0.0) | st.floats(1e-3, 2), st.floats(-1, 0), st.floats(-1, 1))
def test_a_books_count_law_is_a_risks_and_sqls(expected, shock, real, imaginary):
    book, risk = (
        TotalLoss(None, expected, shock),
        Counts(np.array([expected]), np.array([shock**2])),
    )
    query = f"select {MACROS.chance_of_any('$1::double', '$2::double')}"
    [(any_claim,)] = duckdb.execute(query, [expected, shock]).fetchall()
    assert [1 - book.no_loss_probability, *risk.any_claim] == pytest.approx([any_claim] * 2)
    less_one = np.array([[complex(real, imaginary)]])
    assert book._generating(less_one) == pytest.approx(risk.generating(less_one))
