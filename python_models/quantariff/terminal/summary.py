"""What a command prints at its end: the headline figures, then what deserves a look."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from quantariff.book.perils import ONLY_PERIL
from quantariff.common.text import printable
from quantariff.report.cautions import cautions
from quantariff.report.extrapolation import beyond_the_data
from quantariff.terminal.tables import format_table
from quantariff.warehouse.reading import fetch_rows, has_perils, mart_names
from quantariff.warehouse.releases import current_release

if TYPE_CHECKING:
    from quantariff.scoring import Scored

MISSES = {"caution": "with a caution", "fail": "failed"}
FLAG_MEANINGS = {
    "has_unseen_level": "a level that the book never had, priced as a rare one or as its parent",
    "is_outside_training_range": "a number outside the training range, priced at its nearest end",
    "has_missing_factor": "a missing factor",
    "has_pooled_level": "a rare level, priced with the other rare ones",
    "has_simple_peril": "a peril with too few claims for factors, priced alike for all",
    "is_limit_above_data": "a limit above any in the data, priced by extending the tail",
}


def summarise(connection: DuckDBPyConnection) -> str:
    bullets = [f"  - {printable(caution)}" for caution in cautions(connection)]
    parts = [
        "\n".join(map(printable, _heading(connection))),
        _perils(connection),
        _scenarios(connection) or _severity(connection),
        "\n".join(map(printable, _tariff(connection))),
        "\n".join(["Before you sign:", *bullets]) if bullets else "",
    ]
    return "\n\n".join(part for part in parts if part)


def _heading(connection: DuckDBPyConnection) -> Iterator[str]:
    [book] = fetch_rows(
        connection,
        """
        select
            count(*) as risks, sum(claim_count) as claims, count_if(is_holdout) as held_out,
            count(frequency) = 0 as is_claims_only,
            (select actual_over_expected from marts.balance where sample = 'holdout')
                as actual_over_expected
        from marts.policies inner join marts.policy_expected_loss using (policy_id)
        """,
    )
    [info] = fetch_rows(connection, "from marts.build_info")
    size = f"{book['risks']:,} policies, {book['claims']:,} claims"
    if book["is_claims_only"]:
        size = f"{book['claims']:,} claims and no policies, so severity only"
    currency = f", in {info['currency']}" if info["currency"] else ""
    yield f"{info['book_name']}: {size}{currency} (build {info['build_id']})"

    models = fetch_rows(
        connection,
        """
        select replace(slot, '_', ' ') || ' ' || string_agg(distinct model, '/' order by model)
            as choice
        from marts.model_leaderboard
        where is_published and slot <> 'pairing' and model <> 'compound'
        group by slot order by slot
        """,
    )
    if not has_perils(connection):
        yield "Models: " + ", ".join(model["choice"] for model in models)
    if (ratio := book["actual_over_expected"]) is not None:
        yield f"Holdout: {book['held_out']:,} rows, actual over expected loss {ratio:.2f}"
    yield from _time(connection)
    yield from _evidence(connection)


def _time(connection: DuckDBPyConnection) -> Iterator[str]:
    if "trends" not in mart_names(connection):
        return
    totals = """
        select sum(recorded_loss), sum(developed_loss), sum(trended_loss)
        from marts.experience_by_period
    """
    [(recorded, developed, trended)] = connection.sql(totals).fetchall()
    if recorded != trended:
        stages = {"recorded": recorded, "developed": developed, "trended": trended}
        yield "Losses: " + ", ".join(f"{loss:,.0f} {stage}" for stage, loss in stages.items())
    trends = [
        f"{trend['measure']} {trend['yearly_rate']:+.1%} (standard error {trend['std_error']:.1%})"
        for trend in fetch_rows(connection, "from marts.trends order by measure desc")
    ]
    if trends:
        yield f"Yearly trends: {', '.join(trends)}"


def _evidence(connection: DuckDBPyConnection) -> Iterator[str]:
    if "back_tests" not in mart_names(connection):
        return
    counted = """
        select status, count(*)
        from (from marts.back_tests union all by name from marts.peril_back_tests) group by status
    """
    tests = dict(connection.sql(counted).fetchall())
    missed = [f"{tests[key]:,} {word}" for key, word in MISSES.items() if key in tests]
    yield ", ".join([f"Back-tests: {tests.get('pass', 0):,} passed", *missed])
    worst = "from marts.tail_uncertainty where figure = 'tvar' and parameter = 0.995"
    for tvar in fetch_rows(connection, worst):
        yield (
            f"TVaR of the total loss at 0.995: {tvar['estimate']:,.0f} "
            f"(90% interval {tvar['lower_bound']:,.0f} to {tvar['upper_bound']:,.0f})"
        )
    if beyond := beyond_the_data(connection):
        yield beyond


def _perils(connection: DuckDBPyConnection) -> str:
    if not has_perils(connection):
        return ""
    rows = connection.sql(
        """
        select
            peril, format('{:,}', training_claims), format('{:,.0f}', expected_loss),
            coalesce(format('{:.2f}', holdout_actual_over_expected), '')
        from marts.perils order by expected_loss desc, peril
        """
    ).fetchall()
    header = ("peril", "training claims", "expected loss", "holdout actual / expected")
    return format_table(header, rows, [False] + [True] * 3)


def _scenarios(connection: DuckDBPyConnection) -> str:
    rows = connection.sql(
        """
        select
            scenario, tau::varchar, format('{:.4f}', gamma),
            format('{:,.0f}', expected_loss), format('{:,.0f}', premium),
            format('{:.1f}%', 100 * loading), format('{:.1f}%', least(100 * confidence, 99.9)),
            format('{:,}', fallback_count)
        from marts.scenarios inner join (
            select scenario, confidence from marts.implied_confidence where segment = 'portfolio'
        ) using (scenario)
        order by tau, scenario
        """
    ).fetchall()
    header = (
        "scenario",
        "tau",
        "gamma",
        "expected loss",
        "premium",
        "loading",
        "confidence",
        "unloaded policies",
    )
    return format_table(header, rows, [False] + [True] * 7) if rows else ""


def _tariff(connection: DuckDBPyConnection) -> Iterator[str]:
    if "tariff_summary" not in mart_names(connection):
        return
    for tariff in fetch_rows(connection, "from marts.tariff_summary"):
        yield (
            f"Tariff: {tariff['one_way_tables']} one-way and {tariff['two_way_tables']} two-way "
            f"tables, {tariff['mean_distance']:.1%} from the {tariff['scenario']} premium on "
            "average"
        )
        technical, error = tariff["technical_deviance"], tariff["deviance_gap_std_error"]
        if technical and error:
            yield (
                f"Its holdout deviance is {tariff['tariff_deviance'] / technical - 1:+.2%} against "
                f"the models' (standard error {error / technical:.2%}; lower is better)"
            )
        change, capped = tariff["indicated_rate_change"], tariff["capped_rate_change"]
        rate = "" if change is None else f", an indicated rate change of {change:+.1%}"
        rate += f" ({capped:+.1%} after the cap)" if tariff["policies_capped"] else ""
        yield f"Commercial premium: {tariff['commercial_premium']:,.0f}{rate}"


def _severity(connection: DuckDBPyConnection) -> str:
    rows = connection.sql(
        """
        select alpha::varchar, format('{:,.0f}', var), format('{:,.0f}', tvar)
        from marts.segment_tail_risk
        where segment = 'portfolio' and basis = 'per_claim' order by alpha
        """
    ).fetchall()
    return format_table(("level", "mean VaR", "mean TVaR"), rows, [True] * 3)


def describe_reuse(warehouse: Path) -> str | None:
    release = current_release(warehouse)
    if release is None or not (reused := release.record["reused"]):
        return _describe_kept_fits(release.record.get("kept_fits", []) if release else [])
    rebuilt = "Nothing had changed."
    if reused["changed"]:
        rebuilt = f"Rebuilt only what depends on {' and '.join(reused['changed'])}."
    return f"Reused the features, every fit and the predictions of {reused['release']}. {rebuilt}"


def _describe_kept_fits(kept: list[dict[str, str]]) -> str | None:
    fits = dict[str, list[str]]()
    for row in kept:
        fits.setdefault(row["peril"], []).append(row["fit"])
    perils = dict[str, list[str]]()
    for peril, peril_fits in fits.items():
        perils.setdefault(", ".join(peril_fits), []).append(peril)
    parts = (
        listed if names == [ONLY_PERIL] else f"{listed} for {', '.join(names)}"
        for listed, names in perils.items()
    )
    message = f"Kept the fits whose inputs had not changed: {'; '.join(parts)}."
    return printable(message) if kept else None


def _quotes(count: int) -> str:
    return "1 quote" if count == 1 else f"{count:,} quotes"


def describe_scoring(scored: "Scored", to: Path, seconds: float) -> str:
    lines = [
        f"Priced {_quotes(scored.quotes)} with build {scored.build_id} into {to}, in "
        f"{seconds:.0f} s ({scored.quotes / seconds:,.0f} a second)."
    ]
    lines += [
        f"  - {_quotes(scored.flagged[flag])} with {meaning} ({flag})."
        for flag, meaning in FLAG_MEANINGS.items()
        if scored.flagged[flag]
    ]
    if scored.totals_and_notes:
        lines.append(f"  - Skipped {scored.totals_and_notes} rows of totals or notes.")
    return "\n".join(lines)
