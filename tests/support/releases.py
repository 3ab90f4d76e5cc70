"""Releases that need no build."""

from quantariff.warehouse import releases
from quantariff.warehouse.workspace import workspace


def publish_text(warehouse, text, keep=2, **record):
    """A release whose file, feed and report each hold the text."""
    with workspace(warehouse) as scratch:
        (scratch / "release" / "feeds").mkdir(parents=True)
        for name in ("quantariff.duckdb", "feeds/a", "report.html"):
            (scratch / "release" / name).write_text(text)
        releases.publish(
            scratch / "release", warehouse, {"build_id": text, "format_version": 1} | record, keep
        )
