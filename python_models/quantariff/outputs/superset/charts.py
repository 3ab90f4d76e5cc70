"""The dashboard's charts, row by row, in the settings of Superset's own chart types."""

from dataclasses import dataclass
from typing import Any

from quantariff.outputs.superset import datasets
from quantariff.outputs.superset.datasets import MOST_LEVELS_DRAWN, PLACE, Dataset

MONEY, EXACT_MONEY, SHARE, RATIO = ",.0f", ",.2f", ".1%", ".2f"
MOST_TABLE_ROWS = 25_000
BLUE, PALE, ORANGE, GREY = "#1f5f8b", "#8fb8d6", "#c77700", "#8794a1"
COLOURS = (
    dict.fromkeys(["Technical premium", "Expected loss", "TVaR", "Change", "Policies", "ILF"], BLUE)
    | dict.fromkeys(["Pure premium", "Training rows", "VaR"], PALE)
    | {"Charged premium": GREY}
    | dict.fromkeys(["Holdout", "Reported loss"], ORANGE)
    | dict.fromkeys(["Reported / charged", "Reported / technical"], ORANGE)
    | dict.fromkeys(["Expected / charged", "Expected / technical"], BLUE)
)


@dataclass(frozen=True)
class Chart:
    title: str
    meaning: str
    dataset: Dataset
    settings: dict[str, Any]
    # In Superset's units of eight pixels.
    height: int = 48
    # The chart's width, relative to the others in its row.
    share: int = 1
    needs: Dataset | None = None


def chart_rows(release: Dataset, columns: list[str], has_charges: bool) -> list[list[Chart]]:
    """The charts, row by row. `columns` are those of the dataset `release`."""
    against = "charged" if has_charges else "technical"
    premiums = ["Pure premium", "Technical premium", *["Charged premium"] * has_charges]
    ratios = [f"Expected / {against}", f"Reported / {against}"]
    return [
        [Chart("The release shown", "", release, _listing(columns), 18, share=3), _back_tests()],
        _headlines(),
        [
            Chart(
                "Premium for one year",
                "The pure premium is the expected loss, and the technical premium adds the "
                "scenario's risk loading. Neither includes expenses.",
                datasets.PREMIUMS,
                _bars("level", premiums, MONEY),
            ),
            Chart(
                f"Loss ratio, on the {against} premium",
                "Reported losses lack the claims still to come."
                + " A policy with no charge is taken at its level's average." * has_charges,
                datasets.PREMIUMS,
                _bars("level", ratios, ".0%"),
            ),
        ],
        [
            Chart(
                "Actual over expected loss",
                "Above 1, the claims cost more than the models expect. Only the holdout is a test "
                "of the models, and a level with few claims can be far from 1 by chance.",
                datasets.EXPERIENCE,
                _bars("level", ["Training rows", "Holdout"], RATIO),
            ),
            Chart(
                "Loss by peril",
                "For the chosen levels together, on the exposure earned.",
                datasets.PERILS,
                _bars("peril", ["Expected loss", "Reported loss"], MONEY, order="Expected loss"),
            ),
        ],
        _tail(),
        [
            Chart(
                "Dislocation: policies by change in premium, whole book",
                "From the charged premium to the technical one, with the book's total unchanged.",
                datasets.DISLOCATION,
                _bars("band", ["Policies"], MONEY),
            ),
            Chart(
                "Dislocation: change in premium by level",
                "Above 0, the level would pay more, with the book's total unchanged.",
                datasets.PREMIUMS,
                _bars("level", ["Change"], "+.1%"),
                needs=datasets.DISLOCATION,
            ),
        ],
        [_every_level(premiums, ratios)],
    ]


def _headlines() -> list[Chart]:
    figures = {
        "Technical premium": (MONEY, "whole book, before expenses"),
        "Expected loss": (MONEY, "in the coming year"),
        "Loading": (SHARE, "on the expected loss"),
        "Confidence": (SHARE, "if the estimates are exact"),
    }
    return [
        Chart(name, "", datasets.BOOK, _number(name, form, note), 20)
        for name, (form, note) in figures.items()
    ]


def _back_tests() -> Chart:
    settings = _number("Not passed", MONEY, "not passed")
    return Chart("Back-tests", "", datasets.BACK_TESTS, settings, 18)


def _tail() -> list[Chart]:
    totals = ["Confidence level", "VaR", "TVaR", "VaR above expected loss"]
    return [
        Chart(
            "Increased limits factors",
            "A limit's expected cost over the basic limit's, for the chosen levels together.",
            datasets.ILFS,
            _bars("policy_limit", ["ILF"], ".3f", order="Limit")
            | {"show_value": True, "x_axis_number_format": MONEY, "x_axis_sort_asc": True},
        ),
        Chart(
            "Tail risk of one claim",
            "VaR is the size that a claim stays under at the chosen confidence level. TVaR is the "
            "mean of the claims above it.",
            datasets.LARGE_CLAIMS,
            _bars("level", ["VaR", "TVaR"], MONEY),
        ),
        Chart(
            "Tail risk of the whole book's total",
            "VaR above the expected loss is the capital at 99.5%.",
            datasets.TOTAL_LOSS,
            _listing(totals, dict.fromkeys(totals, MONEY) | {totals[0]: ".2~%"}),
        ),
    ]


def _every_level(premiums: list[str], ratios: list[str]) -> Chart:
    formats = dict.fromkeys(["Exposure", "Claims"], MONEY)
    formats |= dict.fromkeys(premiums, EXACT_MONEY) | dict.fromkeys(ratios, SHARE)
    settings = _table(formats) | {
        "query_mode": "aggregate",
        "groupby": ["level"],
        "metrics": list(formats),
        "timeseries_limit_metric": PLACE,
        "order_desc": False,
        "include_search": True,
        "page_length": 20,
    }
    meaning = f"The charts draw the {MOST_LEVELS_DRAWN} largest levels. This table has them all."
    return Chart("Every level", meaning, datasets.PREMIUMS, settings, 60)


def _number(metric: str, form: str, note: str) -> dict[str, Any]:
    return {
        "viz_type": "big_number_total",
        "metric": metric,
        "y_axis_format": form,
        "subtitle": note,
        "header_font_size": 0.4,
        "subtitle_font_size": 0.15,
    }


def _bars(along: str, metrics: list[str], form: str, order: str = PLACE) -> dict[str, Any]:
    is_rising = order not in metrics
    return {
        "viz_type": "echarts_timeseries_bar",
        "x_axis": along,
        "xAxisForceCategorical": True,
        "metrics": metrics,
        "groupby": [],
        # Without these, Superset would sort the bands as text.
        "timeseries_limit_metric": order,
        "order_desc": not is_rising,
        "x_axis_sort": order,
        "x_axis_sort_asc": is_rising,
        "row_limit": MOST_LEVELS_DRAWN if along == "level" else 1000,
        "sort_series_type": "name",
        "sort_series_ascending": True,
        "y_axis_format": form,
        "xAxisLabelRotation": 45,
        "xAxisLabelInterval": "0",
        "show_legend": len(metrics) > 1,
        "rich_tooltip": True,
        "showTooltipTotal": False,
        "showTooltipPercentage": False,
    }


def _table(formats: dict[str, str]) -> dict[str, Any]:
    return {
        "viz_type": "table",
        "row_limit": MOST_TABLE_ROWS,
        "show_cell_bars": False,
        # A level's name is text, whatever it looks like.
        "allow_render_html": False,
        "column_config": {
            name: {"d3NumberFormat": form, "d3SmallNumberFormat": form}
            for name, form in formats.items()
        },
    }


def _listing(columns: list[str], formats: dict[str, str] | None = None) -> dict[str, Any]:
    order = [f'["{columns[0]}", true]']
    return _table(formats or {}) | {
        "query_mode": "raw",
        "all_columns": columns,
        "order_by_cols": order,
    }
