"""A build's identity: hashes of content, with no path and no clock, so a true rebuild keeps it."""

import hashlib
import json
import platform
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypedDict

from quantariff.book import Book
from quantariff.book.files import DataFile
from quantariff.common.layout import FORMAT_VERSION, code_files
from quantariff.readers.formats import matching_files, reading
from quantariff.readers.partitions import partition_values
from quantariff.registry import EXTRAS

# The libraries that can move a number.
LIBRARIES = (
    "quantariff",
    "catboost",
    "clarabel",
    "dbt-core",
    "dbt-duckdb",
    "duckdb",
    "glum",
    "highspy",
    "ibis-framework",
    "numpy",
    "pyarrow",
    "python-calamine",
    "scikit-learn",
    "scipy",
    "torch",
)
# Where the files are, and how the build is run, move no number.
NOT_SETTINGS: dict[str, Any] = {
    "policies": {"path"},
    "claims": {"path"},
    "resources": True,
    "keep_releases": True,
}


class Identity(TypedDict):
    format_version: int
    policies_hash: str | None
    claims_hash: str | None
    settings_hash: str
    code_hash: str
    versions: str
    build_id: str


def settings_of(book: Book) -> dict[str, Any]:
    return book.model_dump(mode="json", exclude=NOT_SETTINGS)


def stored_settings(book: Book) -> dict[str, Any]:
    """A warehouse is passed around, so it keeps the names of the files but not their folders."""
    stored = settings_of(book)
    for section, file in (("policies", book.policies), ("claims", book.claims)):
        if file is not None:
            stored[section]["path"] = file.path.name
    return stored


def identify(book: Book) -> Identity:
    versions = [f"python {platform.python_version()}"]
    versions += [f"{library} {version(library)}" for library in LIBRARIES]
    # An optional package counts only where it is used, or installing it would change the id.
    extras = sorted(EXTRAS & {entry["name"] for entry in book.named_models})
    versions += [f"{name} {import_module(name).__version__}" for name in extras]
    identity = Identity(
        format_version=FORMAT_VERSION,
        policies_hash=_hash_source(book.policies),
        claims_hash=_hash_source(book.claims),
        settings_hash=hash_text(json.dumps(settings_of(book))),
        code_hash=hash_text("".join(map(hash_file, code_files()))),
        versions=", ".join(versions),
        build_id="",
    )
    return identity | {"build_id": hash_text(json.dumps(identity))[:16]}


def hash_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_text(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _hash_source(file: DataFile | None) -> str | None:
    """One file's own SHA-256, or that of several files' in turn."""
    if file is None:
        return None
    paths = matching_files(file.path)
    # A DuckDB file's latest rows may still be in its log.
    paths += [log for path in paths if (log := path.with_name(f"{path.name}.wal")).exists()]
    with reading(file.path):
        hashes = list(map(hash_file, paths))
    # A folder's name may be a column's value.
    hashes += [
        json.dumps(values) for path in paths if (values := partition_values(path, file.path))
    ]
    return hashes[0] if len(hashes) == 1 else hash_text("".join(hashes))
