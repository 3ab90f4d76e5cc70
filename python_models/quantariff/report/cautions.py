"""What deserves a look before a tariff is used, for the terminal and the report."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from quantariff.common.aliases import keep_released_names
from quantariff.evidence import verdicts
from quantariff.report.time_cautions import about_time
from quantariff.warehouse.reading import fetch_rows, has_perils, mart_names

# Where curve.reconcile is off. This gap already moves the implied confidence of a large book.
MOVES_CONFIDENCE_ABOVE = 1.03
LARGE_ADJUSTMENT = 1.25
NOTABLE_SHARE_BEYOND_DATA = 0.02
MOST_BACK_TESTS_NAMED = 3


def cautions(connection: DuckDBPyConnection) -> list[str]:
    parts = (
        _about_back_tests,
        about_time,
        _about_data,
        _about_prices,
        _about_perils,
        _about_models,
        _about_segments,
    )
    return [caution for about in parts for caution in about(connection)]


def _about_back_tests(connection: DuckDBPyConnection) -> Iterator[str]:
    # Format 1 has none.
    if "back_tests" not in mart_names(connection):
        return
    where, named = "marts.back_tests", dict[str, str]()
    tests = connection.table(where)
    if has_perils(connection):
        tests = connection.sql(f"from {where} union all by name from marts.peril_back_tests")
        where += ", with marts.peril_back_tests,"
    misses = [*verdicts.with_status(tests, "fail"), *verdicts.with_status(tests, "caution")]
    for test in misses:
        failed = test["status"] == "fail"
        text = verdicts.describe(test, with_fix=failed or test["check_name"] == "claims_per_row")
        named.setdefault(test["check_name"], f"A back-test failed. {text}" if failed else text)
    yield from (shown := list(named.values())[:MOST_BACK_TESTS_NAMED])
    if more := len(misses) - len(shown):
        yield f"{where} has {more:,} more that did not pass."


def _about_data(connection: DuckDBPyConnection) -> Iterator[str]:
    routine = "'policies_read', 'losses_read', 'losses_used', 'holdout', 'inflation_added'"
    routine += ", 'losses_outside_terms', 'losses_other_snapshots', 'development_added'"
    routine += ", 'period_past_valuation', 'inflation_claims_added', 'payments_added_up'"
    found = f"from marts.data_quality where row_count > 0 and check_name not in ({routine})"
    for check in fetch_rows(connection, found):
        rows = "1 row" if check["row_count"] == 1 else f"{check['row_count']:,} rows"
        yield f"{check['check_name']}, {rows}: {check['action']}."


def _about_prices(connection: DuckDBPyConnection) -> Iterator[str]:
    nil = fetch_rows(connection, "from marts.data_quality where check_name = 'no_peril_covered'")
    uncovered = sum(check["row_count"] for check in nil)
    for scenario in fetch_rows(connection, "from marts.scenarios"):
        name, below = scenario["scenario"], scenario["below_pure_premium_count"]
        if (share := (scenario["fallback_count"] - uncovered) / scenario["policy_count"]) > 0.05:
            yield f"{name}: {share:.0%} of policies get no loading. Raise tau."
        if below and not scenario["floor_at_pure_premium"]:
            yield f"{name}: {below:,} priced below the pure premium. See floor_at_pure_premium."
    total = "from marts.portfolio_risk where segment = 'portfolio' and is_risk_adjustment_level"
    for book in fetch_rows(connection, total):
        if book["margin"] < 0:
            yield (
                f"The risk adjustment at {book['alpha']:g} is negative, because the tail pulls the "
                "mean above that quantile. Raise portfolio.risk_adjustment_level."
            )
        ratio = book["expected_loss"] / book["tariff_expected_loss"]
        if max(ratio, 1 / ratio) > MOVES_CONFIDENCE_ABOVE:
            yield (
                f"The total loss, which comes from the curves, has a mean {ratio:.2f} times the "
                "tariff's expected loss. Its VaR and the implied confidence carry that gap. "
                "Set curve.reconcile: true to close it."
            )


def _about_perils(connection: DuckDBPyConnection) -> Iterator[str]:
    if "perils" not in mart_names(connection):
        return
    for peril in fetch_rows(connection, "from marts.perils"):
        name, count = peril["peril"], peril["training_claims"]
        if peril["is_simple"]:
            basis = "its own claims" if count else "half a claim, of the other perils' size"
            yield (
                f"{name} has too few training claims for factors ({count:,}), so every policy has "
                f"one rate for it, from {basis}."
            )
        if (share := peril["share_beyond_data"]) > NOTABLE_SHARE_BEYOND_DATA and not peril[
            "is_balanced"
        ]:
            whose = f" for {name}" if has_perils(connection) else ""
            yield (
                f"{share:.0%} of the expected loss{whose} is unlimited cover above every limit in "
                "the data. That part rests on the tail's shape, and is not balanced to what was "
                "paid."
            )


def _about_models(connection: DuckDBPyConnection) -> Iterator[str]:
    marts = ("peril_leaderboard", "peril_parameters")
    board, parameters = (
        marts if has_perils(connection) else ("model_leaderboard", "model_parameters")
    )
    for model in fetch_rows(
        connection, f"from marts.{board} where is_published and note is not null"
    ):
        yield f"{model.get('peril', model['basis'])}: {model['model']} has {model['note']}."
    for adjustment in fetch_rows(
        connection,
        f"""
        from marts.{parameters}
        where is_published and basis = 'per_claim' and value > {LARGE_ADJUSTMENT}
            and parameter in ('large_claim_loading', 'balance_factor')
        """,
    ):
        whose = f"For {adjustment['peril']}, the" if "peril" in adjustment else "The"
        yield (
            f"{whose} mean claim's {adjustment['parameter']} is {adjustment['value']:.2f}, so a "
            f"few claims set much of every price. See marts.{parameters}."
        )
    for curve in fetch_rows(connection, "from marts.severity_diagnostics"):
        if (share := curve["share_at_shape_bound"]) >= 0.005:
            yield (
                f"{curve['basis']}: the tail shape is held at curve.max_shape for {share:.0%} of "
                "risks. TVaR depends strongly on that bound. See marts.severity_diagnostics."
            )
        if curve["basis"] == "per_claim" and curve.get("totals_of_several"):
            yield (
                f"The shape of a claim's curve rests on {curve['single_claims']:,} claims of known "
                f"size and {curve['totals_of_several']:,} totals of several, which say little of "
                "its tail. A claims file would give firmer ILFs and TVaR."
            )


def _about_segments(connection: DuckDBPyConnection) -> Iterator[str]:
    levels = connection.table("features.segment_levels")
    # Format 1 details them all.
    if "is_detailed" not in levels.columns:
        return
    plain = levels.filter("is_segment and not is_detailed").aggregate("segment, count(*)")
    if named := [f"{name} ({count:,} levels)" for name, count in plain.order("segment").fetchall()]:
        yield (
            f"No total loss or thin-segment fit was made by level of {', '.join(named)}. The "
            "other rollups have them. To get those too, list every segment that you want under "
            "segments."
        )
    unfitted = """
        select segment from features.segment_levels
        anti join features.segment_claims using (segment_id)
        where is_detailed group by segment, factor order by len(factor), factor
    """
    if names := [name for (name,) in connection.sql(unfitted).fetchall()]:
        more = f" or the {len(names) - 1:,} factors after it" if len(names) > 1 else ""
        yield (
            f"To save time, no thin segment of {names[0]}{more} was refitted. List the segments "
            "that you want under segments."
        )


keep_released_names(__name__)
