import duckdb
import pytest

from quantariff.builds.feeds import write_feeds
from quantariff.errors import BuildError


def test_a_view_of_an_attached_database_is_named(tmp_path):
    with duckdb.connect() as connection:
        connection.execute("""
            attach ':memory:' as lake; create table lake.tax as select 1 as rate;
            create schema marts; create view marts.taxed as from lake.tax; detach lake
        """)
        with pytest.raises(BuildError, match=r"marts\.taxed reads .* Make it a table"):
            write_feeds(connection, tmp_path, None, [])
