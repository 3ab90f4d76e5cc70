"""However a book file is edited, a rebuild gives what a fresh build would."""

import filecmp
import os
import shutil
from itertools import islice

import duckdb
import pytest

from quantariff.book import Book
from quantariff.warehouse.reading import mart_names
from support import Warehouse, book_edits, build, quantariff_here, write_book
from support.book_keys import book_file_paths

# For a longer run, set these. See docs/development.md.
EDITS, SEED = (int(os.environ.get(f"QUANTARIFF_{key}", 2)) for key in ("EDITS", "EDIT_SEED"))
MACRO_CALLS = ("premiums_at(0.99, 0.1)", "limited_mean_at(2000)", "implied_confidence_at(0.2)")


def keys_in(settings, path="", is_entry=False):
    """As `tariff.expenses.fixed`. An item of a list, a factor or a peril has its parent's path."""
    if isinstance(settings, list):
        for item in settings:
            yield from keys_in(item, path)
    for key, value in settings.items() if isinstance(settings, dict) else ():
        is_named = path in ("factors", "perils") and not is_entry
        yield (inner := path if is_named else f"{path}.{key}".lstrip("."))
        yield from keys_in(value, inner, is_named)


def assert_same(rebuilt, fresh):
    def hashes(warehouse):
        """Of each mart, macro and feed."""
        feeds = {feed.name: f"'{feed}'" for feed in (warehouse.folder / "feeds").iterdir()}
        with duckdb.connect(warehouse.path.resolve(), read_only=True) as connection:
            marts = {name: f"marts.{name}" for name in (*mart_names(connection), *MACRO_CALLS)}
            return {
                name: connection.execute(f"select sum(hash(*columns(*))) from {rows}").fetchall()
                for name, rows in (marts | feeds).items()
            }

    assert hashes(rebuilt) == hashes(fresh)
    assert filecmp.cmp(rebuilt.folder / "report.html", fresh.folder / "report.html", shallow=False)


def assert_rebuilds_afresh(settings, folder):
    """Or else both builds refuse the book, and in the same words."""
    book = write_book(folder, settings)
    shutil.rmtree(folder / "fresh", ignore_errors=True)
    rebuilt, fresh = (
        quantariff_here("build", book, "--warehouse", folder / name)
        for name in ("warehouse", "fresh")
    )
    print(settings, rebuilt.stdout.splitlines()[-3:-2], fresh.stderr.partition("Error")[2])
    assert rebuilt.returncode == fresh.returncode != 1, rebuilt.stderr + fresh.stderr
    assert rebuilt.stderr.partition("Error")[2] == fresh.stderr.partition("Error")[2]
    if fresh.returncode == 0:
        assert_same(Warehouse(folder / "warehouse"), Warehouse(folder / "fresh"))
    return rebuilt


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    book_edits.write_files(folder := tmp_path_factory.mktemp("edits"))
    build(write_book(folder, book_edits.BOOK), folder / "warehouse")
    return folder


def test_the_edits_set_every_key_and_each_makes_a_book(tmp_path):
    edits, schema = [*book_edits.PRICES, *book_edits.FITS], Book.model_json_schema()
    keys = {path for path in book_file_paths(schema, schema["$defs"]) if "=" not in path}
    assert keys - set(keys_in(edits)) == set()
    assert len(list(islice(book_edits.edited_books(tmp_path, 0), 3 * len(edits)))) == 3 * len(edits)


@pytest.mark.build
def test_the_tariff_follows_its_scenario_when_they_are_swapped_and_one_is_renamed(built):
    low, high = book_edits.BOOK["scenarios"]
    settings = book_edits.BOOK | {"scenarios": [high | {"name": "higher"}, low]}
    assert "only what depends on scenarios." in assert_rebuilds_afresh(settings, built).stdout
    summary = "select scenario, tariff_premium / technical_premium from marts.tariff_summary"
    assert Warehouse(built / "warehouse").rows(summary) == [("higher", pytest.approx(1))]


@pytest.mark.build
def test_after_each_random_edit_a_rebuild_equals_a_fresh_build(built):
    books = islice(book_edits.edited_books(built, SEED), EDITS)
    published = [assert_rebuilds_afresh(settings, built).returncode == 0 for settings in books]
    assert sum(published) > 0.8 * EDITS
