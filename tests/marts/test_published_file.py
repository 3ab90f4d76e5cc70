"""The published file as other programs meet it."""

import re
import shutil

import duckdb
import pytest
import sqlalchemy
import yaml

from support import MARTS, ROOT

FLAT_TYPES = {"BIGINT", "BOOLEAN", "DATE", "DOUBLE", "INTEGER", "VARCHAR"}


def test_the_file_stands_alone_under_another_name(demo, tmp_path):
    shutil.copy(demo.path, tmp_path / "renamed.db")
    with duckdb.connect() as connection:
        connection.execute(f"attach '{tmp_path}/renamed.db' as other (read_only)")
        connection.execute("set enable_external_access = false")
        marts = "select table_name from information_schema.tables where table_schema = 'marts'"
        for (mart,) in connection.execute(marts).fetchall():
            rows = connection.execute(f"select count(*) from other.marts.{mart}").fetchall()
            assert rows == demo.rows(f"select count(*) from marts.{mart}")
        connection.execute("use other")
        for call in (
            "premiums_at(0.99, 0.1)",
            "severity_at(0.5)",
            "limited_mean_at(500)",
            "expected_loss_at(500, 9000)",
        ):
            assert connection.execute(f"from marts.{call} limit 1").fetchall()


def test_sqlalchemy_reflects_and_reads_every_mart_from_a_renamed_copy(demo, tmp_path):
    shutil.copy(demo.path, tmp_path / "renamed.db")
    engine = sqlalchemy.create_engine(
        f"duckdb:///{tmp_path}/renamed.db", connect_args={"read_only": True}
    )
    catalogue = sqlalchemy.MetaData(schema="marts")
    catalogue.reflect(engine, views=True)
    assert {table.name for table in catalogue.tables.values()} == {
        feed.stem for feed in (demo.folder / "feeds").iterdir()
    }
    with engine.connect() as connection:
        for name, table in catalogue.tables.items():
            own = demo.frame(f"from {name} limit 3")
            assert table.columns.keys() == own.columns.tolist()
            assert len(connection.execute(table.select().limit(3)).all()) == len(own)
        for call in ("premiums_at(0.99, 0.1)", "implied_confidence_at(0.1)"):
            assert connection.exec_driver_sql(f"from marts.{call} limit 1").all()
    engine.dispose()


def test_a_macro_will_not_answer_from_another_warehouse(demo, tmp_path):
    shutil.copy(demo.path, tmp_path / "newer.db")
    with duckdb.connect(tmp_path / "newer.db") as connection:
        connection.execute("update staging.book_settings set build_id = 'newer'")
        connection.execute(f"attach '{demo.path}' as older (read_only)")
        with pytest.raises(duckdb.Error, match="Run USE"):
            connection.execute("from older.marts.premiums_at(0.99, 0.1)").fetchall()


def test_every_mart_column_is_flat_and_described(demo):
    columns = demo.frame("from duckdb_columns() where schema_name = 'marts'")
    assert set(columns.data_type) <= FLAT_TYPES
    assert columns[columns.comment.isna()].empty


def test_every_mart_is_a_feed_and_an_exposure(demo):
    marts = demo.frame("from information_schema.tables where table_schema = 'marts'").table_name
    feeds = yaml.safe_load((ROOT / "models" / "_exposures.yml").read_text())["exposures"][0]
    assert sorted(feeds["depends_on"]) == sorted(f"ref('{mart}')" for mart in marts)
    for mart in marts:
        feed, own = f"'{demo.folder}/feeds/{mart}.parquet'", f"marts.{mart}"
        fingerprint = "select count(*), sum(hash(rows)) from {} as rows"
        assert demo.rows(fingerprint.format(feed)) == demo.rows(fingerprint.format(own))


def test_no_claim_passes_the_accident_limit_though_windscreens_have_none(demo):
    largest = "select max(amount) from marts.exceedance_curves where curve = 'occurrence'"
    assert demo.value(largest) <= demo.value("select max(claim_limit) from marts.policies") * 1.001


def test_the_manuals_queries_run(demo, plain_demo):
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    queries = [
        sql for page in pages for sql in re.findall(r"```sql\n(.*?)```", page.read_text(), re.S)
    ]
    assert queries
    for sql in queries:
        # A book with perils describes its models in the marts that are named for them.
        is_of_one_model = re.search("rating_table|smooth_effects|model_|factor_importance", sql)
        assert (plain_demo if is_of_one_model else demo).rows(sql), sql


@pytest.mark.parametrize(
    "mart", [path for path in MARTS if path.parent.name == "policy"], ids=lambda path: path.stem
)
def test_a_per_policy_view_has_the_grain_that_the_manual_gives(demo, mart):
    manual = (ROOT / "docs" / "marts.md").read_text()
    [(call, grain)] = re.findall(rf"^\| `({mart.stem}(?:\(.*\))?)` \| (.*?) \|", manual, re.M)
    call = re.sub(r"\b(tau|gamma|level|amount|loading)\b", "0.95", call)
    call = call.replace("deductible, policy_limit", "500, null")
    repeats = f"select {grain.replace('`', '')} from marts.{call} group by all having count(*) > 1"
    assert demo.rows(repeats) == []
