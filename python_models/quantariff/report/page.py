"""Fills the template. Jinja escapes the tables, and the charts get their data as JSON."""

import datetime
import math
from collections.abc import Callable
from decimal import Decimal
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from duckdb import DuckDBPyConnection

from quantariff.evidence import verdicts
from quantariff.report.cautions import cautions
from quantariff.report.coming_year import how_the_methods_differ, what_the_portfolio_is
from quantariff.report.data_findings import finding_title
from quantariff.report.extrapolation import beyond_the_data
from quantariff.report.queries import LATER_QUERIES, QUERIES
from quantariff.report.stakes import as_money
from quantariff.warehouse.reading import fetch_rows, is_format_3

NO_ROWS = "select 1 where false"


def write_report(connection: DuckDBPyConnection, path: Path) -> None:
    later = LATER_QUERIES if is_format_3(connection) else dict.fromkeys(LATER_QUERIES, NO_ROWS)
    data = {
        name: [{key: _plain(row[key]) for key in row} for row in fetch_rows(connection, query)]
        for name, query in (QUERIES | later).items()
    }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("quantariff.report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "money": _formatter(as_money),
        "count": _formatter("{:,.0f}".format),
        "percent": _formatter("{:.1%}".format),
        "change": _formatter("{:+.1%}".format),
        "chance": _formatter(_chance),
        "figure": _formatter(lambda value, digits=3: f"{value:,.{digits}f}"),
        "score": _formatter("{:,.6g}".format),
        "back_test_title": verdicts.title,
        "finding_title": finding_title,
    }
    page = environment.get_template("report.html").render(
        data=data,
        cautions=cautions(connection),
        portfolio=what_the_portfolio_is(connection),
        gap=how_the_methods_differ(connection),
        beyond_the_data=beyond_the_data(connection),
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
        **data,
    )
    path.write_text(page, encoding="utf-8")


def _plain(value: Any) -> Any:
    if isinstance(value, float | Decimal):
        return float(f"{value:.12g}") if math.isfinite(value) else None
    return value.isoformat() if isinstance(value, datetime.date) else value


def _formatter(format_value: Callable[..., str]) -> Callable[..., str]:
    return lambda value, *options: "\u2013" if value is None else format_value(value, *options)


def _chance(value: float) -> str:
    """A probability as a percentage, never rounded to a certainty."""
    if value > 0.9999:
        return "over 99.99%"
    return f"{value:.2%}" if value > 0.99 or value < 0.01 else f"{value:.1%}"
