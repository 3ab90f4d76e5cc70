"""What differs between two builds: their inputs, their settings and their marts."""

import json
from collections.abc import Iterator
from typing import Any

from duckdb import DuckDBPyConnection

from quantariff.book import Book
from quantariff.common.text import quote_name
from quantariff.staging.identity import stored_settings
from quantariff.warehouse.reading import fetch_rows, mart_names

INPUTS = {"policies_hash": "policies", "claims_hash": "claims"}


def stored_identity(connection: DuckDBPyConnection) -> dict[str, Any]:
    """The build's hashes and versions, with the book file's settings under `settings`."""
    [info] = fetch_rows(connection, "from marts.build_info")
    [stored] = fetch_rows(connection, "select book_json from staging.book_settings")
    # Read as a book, so that a key which an older format lacks has its default.
    return info | {"settings": stored_settings(Book.model_validate_json(stored["book_json"]))}


def identity_changes(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    changes = []
    for key, section in INPUTS.items():
        if old[key] != new[key]:
            file = new["settings"][section] or old["settings"][section]
            changes.append(f"The {section} file changed: {file['path']}")
    before, after = (dict(_flattened(build["settings"])) for build in (old, new))
    changes += [
        f"The setting {key} changed: {before.get(key, 'unset')} -> {after.get(key, 'unset')}"
        for key in {**before, **after}
        if before.get(key) != after.get(key) and key not in ("policies.path", "claims.path")
    ]
    if old["format_version"] != new["format_version"]:
        changes.append(f"The format changed: {old['format_version']} -> {new['format_version']}")
    elif before == after and old["settings_hash"] != new["settings_hash"]:
        changes.append("The order of the settings changed")
    if old["code_hash"] != new["code_hash"]:
        changes.append("Quantariff's own code changed")
    was, now = (
        dict(part.split(" ") for part in build["versions"].split(", ")) for build in (old, new)
    )
    return changes + [
        f"The version of {name} changed: {was.get(name, 'unused')} -> {now.get(name, 'unused')}"
        for name in {**was, **now}
        if was.get(name) != now.get(name)
    ]


def differing_marts(
    old: DuckDBPyConnection, new: DuckDBPyConnection, with_views: bool = True
) -> list[str]:
    """The marts of `old` whose rows differ in `new`. Row order and `build_info` are ignored."""
    now = mart_names(new)

    def columns(connection: DuckDBPyConnection, mart: str) -> list[str]:
        return connection.sql(f"from marts.{quote_name(mart)}").columns

    def differs(mart: str) -> bool:
        # A column that a later release has added does not count as a difference.
        if mart not in now or not set(names := columns(old, mart)) <= set(columns(new, mart)):
            return True
        row = f"hash(row({', '.join(map(quote_name, names))}))"
        fingerprint = f"select count(*), sum({row}) from marts.{quote_name(mart)}"
        return old.sql(fingerprint).fetchall() != new.sql(fingerprint).fetchall()

    marts = (mart for mart, is_view in mart_names(old).items() if with_views or not is_view)
    return [mart for mart in marts if mart != "build_info" and differs(mart)]


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        names = [item["name"] for item in value]
        if len(set(names)) == len(names) and not key.startswith("models"):
            value = {item["name"]: {**item, "name": None} for item in value}
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flattened(item, f"{key}.{name}" if key else name)
    elif value is not None:
        yield key, json.dumps(value, ensure_ascii=False)
