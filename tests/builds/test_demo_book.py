"""The demo's marts against its known truth, and against each other."""

import json
import re
import shlex
import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest
import sqlalchemy
import yaml

from quantariff.builds.demo import TAIL_SHAPE
from support import ROOT, assert_refused, assert_scores_its_own_policies, quantariff

FLAT_TYPES = {"BIGINT", "BOOLEAN", "DATE", "DOUBLE", "INTEGER", "VARCHAR"}


@pytest.fixture(scope="module")
def truth(demo):
    return pd.read_csv(demo.folder / "demo" / "truth.csv")


def relative_error(estimate, true):
    return np.abs(np.asarray(estimate) / np.asarray(true) - 1).mean()


def test_expected_losses_recover_the_truth(demo, truth):
    fitted = demo.frame("from marts.policy_expected_loss order by policy_id")
    assert fitted.policy_id.tolist() == truth.policy_number.tolist()
    assert relative_error(fitted.frequency, truth.frequency) < 0.07
    assert relative_error(fitted.mean_severity, truth.mean_severity) < 0.15
    assert np.allclose(fitted.pure_premium, fitted.frequency * fitted.mean_severity)
    assert np.allclose(fitted.no_claim_prob, np.exp(-fitted.frequency))


@pytest.mark.parametrize("level", [0.5, 0.9, 0.99])
def test_quantiles_recover_the_truth_better_than_one_figure_for_all(demo, truth, level):
    true = truth.median_severity * (level / (1 - level)) ** TAIL_SHAPE
    fitted = demo.frame(f"from marts.severity_at({level}) where basis = 'per_claim' order by 1")
    assert relative_error(fitted["quantile"], true) < 0.6 * relative_error(true.median(), true)


def test_premiums_are_the_formula_applied_to_the_published_quantile(demo):
    premiums = demo.frame("from marts.policy_premiums order by policy_id, scenario")
    p, gamma = premiums.no_claim_prob, premiums.gamma
    assert np.allclose(premiums.tau_i, (premiums.tau - p) / (1 - p))
    blend = gamma * premiums.severity_quantile + (1 - gamma) * premiums.pure_premium
    assert np.allclose(premiums.premium, blend)
    first = premiums.iloc[0]
    looked_up = demo.value(
        f"select quantile from marts.severity_at({first.tau_i}) "
        f"where policy_id = '{first.policy_id}' and basis = 'per_policy'"
    )
    assert looked_up == pytest.approx(first.severity_quantile)


def test_the_macro_gives_a_scenarios_own_rows(demo):
    [(tau, gamma)] = demo.rows("select tau, gamma from marts.scenarios where scenario = 'standard'")
    pd.testing.assert_frame_equal(
        demo.frame(f"from marts.premiums_at({tau}, {gamma}) order by 1"),
        demo.frame(
            "select * exclude (scenario) from marts.policy_premiums "
            "where scenario = 'standard' order by 1"
        ),
    )


def test_rollups_equal_the_policies_summed(demo):
    keys = "segment, level, scenario"
    by_hand = demo.frame(
        f"""
        select {keys}, sum(exposure * premium) as premium, sum(claim_amount) as actual_loss
        from marts.policy_premiums
        join marts.policies using (policy_id) join marts.policy_segments using (policy_id)
        group by all order by all
        """
    )
    rolled_up = demo.frame(
        f"select {keys}, premium, actual_loss from marts.segment_premiums order by all"
    )
    pd.testing.assert_frame_equal(rolled_up, by_hand, rtol=1e-9)
    loadings = "select premium / expected_loss from marts.scenarios order by tau"
    assert np.ravel(demo.rows(loadings)) == pytest.approx([1.1, 1.3])


def test_segment_curves_are_weighted_by_expected_claims(demo):
    def claim_weighted(term, relation):
        return demo.value(
            f"""
            select sum(exposure * frequency * {term}) from marts.{relation}
            join marts.policies using (policy_id) join marts.policy_expected_loss using (policy_id)
            where basis = 'per_claim' and region = 'Wales'
            """
        )

    basic, at_25k, at_100k = (
        claim_weighted("limited_mean", f"limited_mean_at({limit})") for limit in (1e4, 25e3, 1e5)
    )
    wales = "where level = 'Wales'"
    ilf = demo.value(f"select ilf from marts.ilf_curves {wales} and policy_limit = 1e5")
    assert ilf == pytest.approx(at_100k / basic)
    layer = demo.value(f"select expected_cost from marts.layer_costs {wales} and attachment = 25e3")
    assert layer == pytest.approx(at_100k - at_25k)
    tvar = demo.value(
        f"select tvar from marts.segment_tail_risk {wales} and basis = 'per_claim' and alpha = 0.99"
    )
    at_level = "severity_at(0.99)"
    assert tvar == pytest.approx(claim_weighted("tvar", at_level) / claim_weighted("1", at_level))


@pytest.mark.parametrize(("alpha", "falls_back"), [(0.75, True), (0.99, False)])
def test_the_annual_basis_is_the_per_policy_one_at_the_matching_level(demo, alpha, falls_back):
    policy = "policy_id = 'P0000001'"
    [(p, pure_premium)] = demo.rows(
        f"select no_claim_prob, pure_premium from marts.policy_expected_loss where {policy}"
    )
    assert (p >= alpha) == falls_back
    [(quantile, tvar)] = demo.rows(
        f"select quantile, tvar from marts.severity_at({max((alpha - p) / (1 - p), 0)}) "
        f"where {policy} and basis = 'per_policy'"
    )
    if falls_back:
        quantile, tvar = 0, (1 - p) * tvar / (1 - alpha)
    [annual] = demo.rows(
        "select var, tvar, large_loss_loading from marts.policy_tail_risk "
        f"where {policy} and basis = 'annual' and alpha = {alpha}"
    )
    assert annual == pytest.approx((quantile, tvar, tvar - pure_premium))


@pytest.mark.parametrize(
    "call",
    [
        "premiums_at(95, 0.1)",
        "premiums_at(1, 0.1)",
        "premiums_at(0, 0.1)",
        "premiums_at(0.9, -1)",
        "premiums_at(null, 0.1)",
        "severity_at(1)",
        "severity_at('nan')",
        "implied_confidence_at(-2)",
        "policy_implied_confidence_at(null)",
        "limited_mean_at(-1)",
        "limited_mean_at('nan')",
    ],
)
def test_a_macro_refuses_an_argument_out_of_range(demo, call):
    with pytest.raises(duckdb.Error, match="must be"):
        demo.rows(f"from marts.{call}")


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
        for call in ("premiums_at(0.99, 0.1)", "severity_at(0.5)", "limited_mean_at(500)"):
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
    for sql in (ROOT / "models" / "marts").glob("*.sql"):
        [model] = yaml.safe_load(sql.with_suffix(".yml").read_text())["models"]
        assert all(column["config"]["meta"]["unit"] for column in model["columns"])


def test_every_mart_is_a_feed_and_an_exposure(demo):
    marts = demo.frame("from information_schema.tables where table_schema = 'marts'").table_name
    feeds = yaml.safe_load((ROOT / "models" / "_exposures.yml").read_text())["exposures"][0]
    assert sorted(feeds["depends_on"]) == sorted(f"ref('{mart}')" for mart in marts)
    for mart in marts:
        feed, own = f"'{demo.folder}/feeds/{mart}.parquet'", f"marts.{mart}"
        fingerprint = "select count(*), sum(hash(rows)) from {} as rows"
        assert demo.rows(fingerprint.format(feed)) == demo.rows(fingerprint.format(own))


def test_the_default_models_score_their_own_policies(demo):
    assert_scores_its_own_policies(demo)


def test_the_suggested_queries_run(demo):
    suggestions = re.findall(r"quantariff (query .*)", demo.output)
    assert len(suggestions) == 3
    for suggestion in suggestions:
        result = quantariff(*shlex.split(suggestion), cwd=demo.folder.parent)
        assert result.returncode == 0, result.stderr
        assert len(result.stdout.splitlines()) > 2


def test_the_manuals_queries_run(demo):
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    queries = [
        sql for page in pages for sql in re.findall(r"```sql\n(.*?)```", page.read_text(), re.S)
    ]
    assert queries
    for sql in queries:
        assert demo.rows(sql), sql


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("csv", 'id,third,nothing,flag\n"0,7",0.3333333333333333,,true\n'),
        (
            "table",
            "id    third  nothing  flag\n---  ------  -------  ----\n0,7  0.3333  NULL     true\n",
        ),
        ("json", [{"id": "0,7", "third": 1 / 3, "nothing": None, "flag": True}]),
    ],
)
def test_query_formats(demo, form, expected):
    sql = "select '0,7' as id, 1 / 3 as third, null as nothing, true as flag"
    output = quantariff("query", sql, "--format", form, "--warehouse", demo.folder).stdout
    assert (json.loads(output) if form == "json" else output) == expected


def test_query_pivots_and_says_when_a_table_is_cut(demo):
    pivot = "pivot marts.policy_premiums on scenario using sum(premium) group by policy_id"
    lines = quantariff("--warehouse", demo.folder, "query", pivot).stdout.splitlines()
    assert lines[0].split() == ["policy_id", "solvency", "standard"]
    assert "the first 500 rows" in lines[-1]


@pytest.mark.parametrize(
    ("sql", "phrase"),
    [
        ("drop view marts.policies", "read-only"),
        ("copy (select 1) to 'out.csv'", "read-only"),
        ("create table t as select 1; select 1", "read-only"),
        ("from marts.polices", "polices"),
        ("selec 1", "syntax"),
    ],
)
def test_query_refuses_writes_and_names_mistakes(demo, tmp_path, sql, phrase):
    assert_refused(quantariff("query", sql, "--warehouse", demo.folder, cwd=tmp_path), phrase)
    assert not list(tmp_path.iterdir())
