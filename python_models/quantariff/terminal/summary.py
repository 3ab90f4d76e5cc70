"""What a command prints at its end: the headline figures, then what deserves a look."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from quantariff.book.perils import ONLY_PERIL
from quantariff.common.text import printable
from quantariff.report.allowances import allowances
from quantariff.report.cautions import cautions
from quantariff.report.queries import CLAIMS_RECORDED
from quantariff.report.stakes import Stakes
from quantariff.terminal.headlines import rate_change, scenarios, totals
from quantariff.terminal.tables import format_table
from quantariff.warehouse.reading import fetch_rows, has_perils, is_format_3, mart_names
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
        _lines(_heading(connection), totals(connection)),
        scenarios(connection) or _severity(connection),
        _lines(rate_change(connection)),
        _lines(_models(connection), _time(connection), _evidence(connection), _tariff(connection)),
        _perils(connection),
        "\n".join(["Before you sign:", *bullets]) if bullets else "",
    ]
    return "\n\n".join(part for part in parts if part)


def _lines(*sources: Iterator[str]) -> str:
    return "\n".join(printable(line) for source in sources for line in source)


def _heading(connection: DuckDBPyConnection) -> Iterator[str]:
    [book] = fetch_rows(
        connection,
        """
        select count(*) as risks, count(frequency) = 0 as is_claims_only
        from marts.policy_expected_loss
        """,
    )
    [info] = fetch_rows(connection, "from marts.build_info")
    [(book["claims"],)] = connection.sql(CLAIMS_RECORDED).fetchall()
    size = f"{book['risks']:,} policies, {book['claims']:,} claims"
    if book["is_claims_only"]:
        size = f"{book['claims']:,} claims and no policies, so severity only"
        if len(connection.table("marts.portfolio_risk")):
            size = f"{book['claims']:,} claims and no policies, so no premiums"
    currency = f", in {info['currency']}" if info["currency"] else ""
    yield f"{info['book_name']}: {size}{currency} (build {info['build_id']})"


def _models(connection: DuckDBPyConnection) -> Iterator[str]:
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
    holdout = """
        select (select count_if(is_holdout) from marts.policies), actual_over_expected
        from marts.balance where sample = 'holdout' and actual_over_expected is not null
    """
    for rows, ratio in connection.sql(holdout).fetchall():
        yield f"Holdout: {rows:,} rows, actual over expected loss {ratio:.2f}"
    folds = "is_published and holdout_rows = 0 and gini is not null and basis <> 'per_policy'"
    board = "peril_leaderboard" if has_perils(connection) else "model_leaderboard"
    if ranked := Stakes(connection).rows(board, folds):
        ginis = (
            f"{row.get('peril', '')} {row['slot'].replace('_', ' ')} {row['gini']:.3f}".strip()
            for row in ranked
        )
        yield f"No holdout. Cross-validated Gini: {', '.join(ginis)}"


def _time(connection: DuckDBPyConnection) -> Iterator[str]:
    if "trends" not in mart_names(connection):
        return
    sums = """
        select sum(recorded_loss), sum(developed_loss), sum(trended_loss)
        from marts.experience_by_period
    """
    [(recorded, developed, trended)] = connection.sql(sums).fetchall()
    if recorded != trended:
        stages = {"recorded": recorded, "developed": developed, "trended": trended}
        losses = ", ".join(f"{loss:,.0f} {stage}" for stage, loss in stages.items())
        is_loaded = Stakes(connection).rows("event_load")
        yield f"Losses outside events: {losses} and loaded" if is_loaded else f"Losses: {losses}"
    trends = [
        f"{trend['measure']} {trend['yearly_rate']:+.1%} (standard error {trend['std_error']:.1%})"
        for trend in fetch_rows(connection, "from marts.trends order by measure desc")
    ]
    if trends:
        yield f"Yearly trends: {', '.join(trends)}"
    if allowed := allowances(connection):
        yield f"Allowed for: {'; '.join(allowed)}"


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


def _perils(connection: DuckDBPyConnection) -> str:
    if not has_perils(connection):
        return ""
    years = "in_force_exposure" if is_format_3(connection) else "exposure"
    rows = connection.sql(
        f"""
        select
            peril, format('{{:,}}', training_claims), format('{{:,.0f}}', coming),
            coalesce(format('{{:.2f}}', holdout_actual_over_expected), '')
        from marts.perils inner join (
            select peril, sum(years * coalesce(pure_premium, mean_severity)) as coming
            from marts.policy_peril_expected_loss
            inner join (select policy_id, {years} as years from marts.policies) using (policy_id)
            group by peril
        ) using (peril)
        order by coming desc, peril
        """
    ).fetchall()
    header = ("peril", "training claims", "expected loss", "holdout actual / expected")
    width = len(header) - (not any(row[-1] for row in rows))
    shown = [row[:width] for row in rows]
    return format_table(header[:width], shown, [False] + [True] * (width - 1))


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
