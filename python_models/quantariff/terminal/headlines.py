"""The figures that people sign, which lead a build's summary. All are for the coming year."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from quantariff.report.coming_year import how_the_methods_differ, what_the_portfolio_is
from quantariff.report.extrapolation import beyond_the_data
from quantariff.report.stakes import as_money
from quantariff.terminal.tables import format_table
from quantariff.warehouse.reading import fetch_rows, is_format_3, mart_names


def totals(connection: DuckDBPyConnection) -> Iterator[str]:
    if portfolio := what_the_portfolio_is(connection):
        yield portfolio
        capital = "from marts.portfolio_risk where segment = 'portfolio' and is_capital_level"
        for total in fetch_rows(connection, capital):
            mean, worst = total["expected_loss"], total["predictive_var"]
            yield f"Expected loss: {as_money(mean)}. Predictive VaR at 0.995: {as_money(worst)}"
            yield (
                f"Predictive capital: {as_money(worst - mean)}, or {as_money(total['margin'])} if "
                "the estimates are exact"
            )
    if "tail_uncertainty" in mart_names(connection):
        tvars = "from marts.tail_uncertainty where figure = 'tvar' and parameter = 0.995"
        for tvar in fetch_rows(connection, tvars):
            yield (
                f"TVaR of the total loss at 0.995: {tvar['estimate']:,.0f} "
                f"(90% interval {tvar['lower_bound']:,.0f} to {tvar['upper_bound']:,.0f})"
            )
    if beyond := beyond_the_data(connection):
        yield beyond


def scenarios(connection: DuckDBPyConnection) -> str:
    kinds = {"confidence": "confidence"}
    if is_format_3(connection):
        kinds = {"predictive_confidence": "predictive confidence", "confidence": "if exact"}
    query = """
        select confident.*, tau, gamma, fallback_count
        from marts.implied_confidence as confident inner join marts.scenarios using (scenario)
        where segment = 'portfolio' order by tau, scenario
    """
    rows = [
        [
            row["scenario"],
            str(row["tau"]),
            f"{row['gamma']:.4f}",
            f"{row['tariff_expected_loss']:,.0f}",
            f"{row['premium']:,.0f}",
            f"{row['loading']:.1%}",
            # Never rounded to a certainty.
            *(f"{row[kind]:.1%}" if row[kind] < 0.9995 else "over 99.9%" for kind in kinds),
            f"{row['fallback_count']:,}",
        ]
        for row in fetch_rows(connection, query)
    ]
    header = ["scenario", "tau", "gamma", "expected loss", "premium", "loading"]
    header += [*kinds.values(), "unloaded policies"]
    return format_table(header, rows, [name != "scenario" for name in header]) if rows else ""


def rate_change(connection: DuckDBPyConnection) -> Iterator[str]:
    if "tariff_summary" not in mart_names(connection):
        return
    for tariff in fetch_rows(connection, "from marts.tariff_summary"):
        line = f"Commercial premium: {tariff['commercial_premium']:,.0f}"
        if load := tariff.get("large_loss_load"):
            line += f" with a large-loss load of {load:.1%}"
        if (change := tariff["indicated_rate_change"]) is not None:
            line += f", an indicated rate change of {change:+.1%}"
        if (lowest := tariff.get("lower_bound")) is not None:
            line += f" (90% interval {lowest:+.1%} to {tariff['upper_bound']:+.1%})"
        if tariff["policies_capped"]:
            line += f", or {tariff['capped_rate_change']:+.1%} after the cap"
        yield line
    if gap := how_the_methods_differ(connection):
        yield gap
