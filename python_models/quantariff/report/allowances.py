"""What a build found in the experience and allowed for by itself, with the mart that shows it."""

from duckdb import DuckDBPyConnection

from quantariff.report.stakes import Stakes


def allowances(connection: DuckDBPyConnection) -> list[str]:
    rows = Stakes(connection).rows
    trends = {(row["measure"], row["applied_rate"]) for row in rows("peril_trends")}
    found = {
        "each peril's own trend (peril_trends)": len(trends) > len(dict(trends)),
        "segments that develop at their own speed (segment_development)": rows(
            "segment_development"
        ),
        "seasons (seasonality)": rows("seasonality"),
        "a load for events (event_load)": rows("event_load", "applied_load > 0"),
        "losses dated only by year, quarter or month (data_quality)": rows(
            "data_quality", "check_name = 'claims_with_coarse_date' and row_count > 0"
        ),
        "who chooses each deductible or limit (term_effects)": rows(
            "term_effects", "frequency_effect <> 1 or size_effect <> 1"
        ),
    }
    return [words for words, is_there in found.items() if is_there]
