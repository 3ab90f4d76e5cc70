"""The table of settings and a build's identity, both of which follow from the book's schema."""

import datetime
import re
import tomllib

import duckdb
import pyarrow as pa
import pytest

from quantariff.book import load_book
from quantariff.book.section import Probability, Section
from quantariff.builds.demo import write_demo_book
from quantariff.staging.column_types import column_type
from quantariff.staging.identity import LIBRARIES
from quantariff.staging.settings import AS_IN_THE_BOOK, read_book, read_fit_settings, settings_table
from support import ROOT

# These check, carry, read or show values, and compute none.
MOVE_NO_NUMBER = {
    *("annotated-types", "dbt-common", "filelock", "jinja2", "joblib", "pandas", "platformdirs"),
    *("plotly", "pydantic", "pyyaml", "rich", "threadpoolctl", "xlsxwriter"),
}


def test_sql_sees_each_typed_key_whole_and_python_the_whole_book(tmp_path):
    write_demo_book(tmp_path / "warehouse" / "demo", policy_count=100)
    (path := tmp_path / "examples" / "motor.yml").parent.mkdir()
    path.write_text((ROOT / "examples" / "motor.yml").read_text())
    book = load_book(path)
    table = settings_table(book)
    expected = book.model_dump(include=AS_IN_THE_BOOK)
    for option in ("radius", "order", "move_response"):
        del expected["thin_segments"][option]
    assert {"scenarios", "layers", "tariff", "seed"} <= {
        key for key in expected if expected[key] is not None
    }
    assert table.select(list(expected)).to_pylist() == [expected]
    paths = {"policies": {"path"}, "claims": {"path"}, "resources": True}
    assert read_book(duckdb.from_arrow(table)).model_dump(exclude=paths) == book.model_dump(
        exclude=paths
    )


def test_a_fit_cannot_read_a_price_setting(tmp_path):
    book = load_book(write_demo_book(tmp_path, policy_count=100))
    sql = (ROOT / "models" / "settings" / "fit_settings.sql").read_text()
    with duckdb.connect() as connection:
        connection.register("settings", settings_table(book))
        seen = read_fit_settings(
            connection.sql(sql.replace("{{ ref('book_settings') }}", "settings"))
        )
    assert (list(seen.factors), seen.perils, seen.seed) == (
        list(book.factors),
        book.perils,
        book.seed,
    )
    for name in ("scenarios", "tariff", "tariff_scenario"):
        with pytest.raises(LookupError, match="fit_settings leaves out"):
            getattr(seen.for_peril("accident"), name)


def test_a_new_key_gets_its_column_type_or_an_error():
    class New(Section):
        levels: list[Probability] | None = None
        since: datetime.date

    assert column_type(New | None) == pa.struct(
        {"levels": pa.list_(pa.float64()), "since": pa.date32()}
    )
    for hint in (float | str, dict[str, float], bytes):
        with pytest.raises(TypeError, match="no column type"):
            column_type(hint)


def test_every_library_that_can_move_a_number_is_in_the_identity():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    assert declared - MOVE_NO_NUMBER == set(LIBRARIES) - {"quantariff"}
