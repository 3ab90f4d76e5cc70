"""Each dbt test finds its own kinds of damage, one at a time, and a failing one stops the build."""

import json
import shutil

import duckdb
import pytest

from quantariff.builds import building
from quantariff.builds.dbt_process import run_dbt
from quantariff.errors import BuildError
from support import QUICK_MODELS, ROOT, small_policies, write_book
from support.warm import warm_starts

RISK = "where risk_id = 0"
CURVE = f"{RISK} and basis = 'per_claim'"
WALES = "where level = 'Wales'"
TOP_LIMIT = f"{WALES} and policy_limit = 250000"
# What the tests read, and the plain demo's build had no use for.
LEFT_OUT = [
    *("with_intervals", "expectile_settings"),
    *("fitted_intervals", "predicted_intervals"),
    *("risk_expectiles", "risk_expectile_premiums", "policy_expectile_premiums"),
]
NOT_POSITIVE_AND_FINITE = ["'nan'", "'inf'", "null", "0", "-1"]
ANOTHER_POLICY = """
    insert into features.policy_exposures
    select * replace (0 as exposure, 0 as claim_amount, 0 as paid_claim_count)
    from features.policy_exposures limit 1
"""


def on_one_row(table, change, condition="true"):
    row = f"(select min(rowid) from {table} where {condition})"
    return f"update {table} set {change} where rowid = {row}"


def adding(table, values):
    return f"insert into {table} ({', '.join(values)}) values ({', '.join(values.values())});"


MORE_EXPOSURE = on_one_row("features.policy_exposures", "exposure = exposure + 0.01")
# By test and damage, the totals that must then disagree, and no others.
RECONCILIATIONS = [
    ("features_reconcile_to_dated_rows", ANOTHER_POLICY, ["policies"]),
    ("features_reconcile_to_dated_rows", MORE_EXPOSURE, ["exposure"]),
    *(
        ("features_reconcile_to_staging", on_one_row(table, f"{name} = {name} + 1"), [total])
        for table, name, total in (
            ("staging.raw_claims", "amount", "recorded amounts"),
            ("features.policy_exposures", "claim_amount", "used amounts"),
            ("features.policy_exposures", "paid_claim_count", "used claims"),
        )
    ),
    (
        "marts_reconcile_to_features",
        f"delete from pricing.risk_expected_loss {RISK}",
        ["policies with an expected loss", "policies with a premium"],
    ),
    ("marts_reconcile_to_features", MORE_EXPOSURE, ["exposure by segment"]),
    (
        "marts_reconcile_to_features",
        on_one_row("marts.segment_premiums", "actual_loss = 'nan'"),
        ["actual loss by segment"],
    ),
    (
        "marts_reconcile_to_features",
        "update marts.data_quality set amount = amount + 1 where check_name = 'losses_used'",
        ["losses used or set aside"],
    ),
]
# By test, each damage and the number of rows that must then fail.
DAMAGE = {
    "curves_have_the_pure_premium": {
        f"update fits.predicted_severity set tail_scale = 1.0001 * tail_scale {RISK}": 2,
        f"update pricing.risk_expected_loss set pure_premium = 'inf' {RISK}": 2,
        f"update pricing.risk_expected_loss set no_claim_prob = null {RISK}": 1,
    },
    "expected_loss_balances": {
        f"update marts.{column} = {value}": 1
        for column in (
            "balance set actual_over_expected",
            "perils set training_actual_over_expected",
        )
        for value in ("1.00001", "0.99999", "null")
    },
    "ilf_is_concave": {f"update marts.ilf_curves set ilf = 9 {TOP_LIMIT}": 1},
    "ilf_is_one_at_the_basic_limit": {
        f"update marts.ilf_curves set ilf = 1.001 * ilf {WALES}": 1,
        f"delete from marts.ilf_curves {WALES} and policy_limit = basic_limit": 1,
    },
    "ilf_never_falls": {f"update marts.ilf_curves set ilf = 1 {TOP_LIMIT}": 1},
    "reserve_quantiles_are_sound": {
        f"update fits.predicted_severity set {change} {CURVE}": 3
        for change in ("tail_shape = 1", "tail_scale = null")
    },
    "severity_curves_are_valid": {
        f"update fits.predicted_severity set {change} {CURVE}": 1
        for change in (
            "knots = knots[2:]",
            "knots = [knots[2], knots[1]] || knots[3:]",
            "knots = [0] || knots[2:]",
            "knots = knots[:-2] || ['inf'::double]",
            *(f"tail_scale = {value}" for value in ("-1", "'inf'", "null")),
            *(f"tail_shape = {value}" for value in ("1", "'-inf'")),
        )
    },
    "tail_intervals_hold_their_estimates": {
        on_one_row("marts.tail_uncertainty", change): 1
        for change in (
            "lower_bound = 1.01 * estimate",
            *(f"upper_bound = {value}" for value in ("0.99 * estimate", "'inf'", "null")),
        )
    },
    "target_loadings_are_met": {
        on_one_row("marts.scenarios", f"loading = {value}"): 1
        for value in ("loading + 1e-8", "loading - 1e-8", "null")
    },
    "total_loss_grid_keeps_its_mean": {
        on_one_row("marts.portfolio_risk", f"grid_mean = {value} * expected_loss"): 1
        for value in ("0.98", "1.02", "null")
    },
    "tvar_at_least_var_for_every_risk": {
        on_one_row("pricing.segment_tail_sums", change, "segment = 'portfolio'"): 1
        for change in ("unsound_risks = 1", "unsound_risks = null")
    },
}


@pytest.fixture(scope="module")
def compiled(plain_demo, tmp_path_factory):
    """A copy of the warehouse on which dbt has run every test, and the tests as it ran them."""
    folder = tmp_path_factory.mktemp("data tests")
    shutil.copy(plain_demo.path, folder)
    with warm_starts():
        run_dbt(["build", "--select", *LEFT_OUT, "resource_type:test"], ROOT, None, folder)
    nodes = json.loads((folder / "target" / "manifest.json").read_text())["nodes"]
    tests = {node["name"]: node for node in nodes.values() if node["resource_type"] == "test"}
    for test in tests.values():
        test["table"] = nodes.get(test.get("attached_node"), {}).get("relation_name")
    with duckdb.connect(folder / plain_demo.path.name) as connection:
        yield connection, tests


@pytest.fixture
def failures(compiled):
    """The rows that a test returns after some damage, which is then undone."""
    connection, tests = compiled

    def after(damage, name):
        connection.begin()
        try:
            connection.execute(damage)
            return connection.sql(tests[name]["compiled_code"]).fetchall()
        finally:
            connection.rollback()

    return after


def generic(compiled, kind):
    """Each use of a generic test: its name, its table and its arguments."""
    uses = [
        (name, test["table"].replace('"', "").removeprefix("quantariff."), metadata["kwargs"])
        for name, test in compiled[1].items()
        if (metadata := test.get("test_metadata")) and metadata["name"] == kind
    ]
    assert uses
    return uses


def test_every_data_test_is_tried_here_and_one_row_makes_it_an_error(compiled):
    tests = compiled[1].values()
    kinds = {test.get("test_metadata", test)["name"] for test in tests}
    reconciling = {name for name, _, _ in RECONCILIATIONS}
    assert kinds == {
        *DAMAGE,
        *reconciling,
        "positive_and_finite",
        "tvar_at_least_var",
        "unique_key",
    }
    rules = [test["config"] for test in tests]
    assert {(one["severity"].lower(), one["fail_calc"], one["error_if"]) for one in rules} == {
        ("error", "count(*)", "!= 0")
    }


@pytest.mark.parametrize("name", DAMAGE)
def test_a_data_test_finds_each_of_its_own_faults(failures, name):
    assert {damage: len(failures(damage, name)) for damage in DAMAGE[name]} == DAMAGE[name]


def test_a_reconciliation_names_the_total_that_is_off(failures):
    for name, damage, totals in RECONCILIATIONS:
        assert {total for total, *_ in failures(damage, name)} == set(totals), damage


def test_every_key_is_held_to_be_unique_and_present(compiled, failures, plain_demo):
    keys = generic(compiled, "unique_key")
    stored = plain_demo.rows("select table_name from duckdb_tables() where schema_name = 'marts'")
    assert len(stored) > 30
    assert {f"marts.{mart}" for (mart,) in stored} <= {table for _, table, _ in keys}
    for name, table, arguments in keys:
        table = "features.policy_exposures" if table == "marts.policies" else table
        columns = arguments["columns"] + arguments.get("optional", [])
        key = dict.fromkeys(columns, "'1'")
        # Rows that differ in any one part of the key are no repeats.
        others = "".join(adding(table, key | {column: "'0'"}) for column in columns)
        emptied = f"delete from {table};"
        assert failures(emptied + adding(table, key) + others, name) == [], name
        assert len(failures(emptied + 2 * adding(table, key), name)) == 1, name
        for column in arguments["columns"]:
            assert len(failures(emptied + adding(table, key | {column: "null"}), name)) == 1, name


def test_every_stored_figure_that_must_be_positive_and_finite_is_held_to_it(compiled, failures):
    for name, table, arguments in generic(compiled, "positive_and_finite"):
        if table.startswith("marts.policy_"):
            continue
        columns = arguments["columns"]
        sound = dict.fromkeys(columns, "1")
        assert failures(adding(table, sound), name) == []
        for column in columns:
            for value in NOT_POSITIVE_AND_FINITE:
                found = failures(adding(table, sound | {column: value}), name)
                assert len(found) == 1, (name, column, value)


@pytest.mark.parametrize("value", NOT_POSITIVE_AND_FINITE)
def test_the_premium_tests_catch_every_kind_of_bad_premium(compiled, failures, plain_demo, value):
    names = {table: name for name, table, _ in generic(compiled, "positive_and_finite")}
    policies = plain_demo.value(f"select count(*) from features.policy_exposures {RISK}")
    damage = {
        "marts.policy_premiums": (
            "update pricing.solved_scenarios set gamma = 0;"
            f"update pricing.risk_expected_loss set pure_premium = {value} {RISK}"
        ),
        "marts.policy_expectile_premiums": (
            "insert into pricing.risk_expectile_premiums (risk_id, premium) "
            f"values (0, {value}), (0, {value}), (0, 1)"
        ),
    }
    assert {table for table in names if table.startswith("marts.policy_")} == set(damage)
    for table in damage:
        assert len(failures(damage[table], names[table])) == 2 * policies > 0


@pytest.mark.parametrize("change", ["tvar = var - 0.01", "tvar = 'inf'", "tvar = null", "var = -1"])
def test_a_tvar_is_held_to_its_var(compiled, failures, change):
    for name, table, _ in generic(compiled, "tvar_at_least_var"):
        assert len(failures(on_one_row(table, change), name)) == 1, name


def test_a_lost_policy_fails_the_build_and_publishes_nothing(plain_demo, tmp_path, monkeypatch):
    project = tmp_path / "project"
    for folder in ("models", "profiles", "seeds", "sql", "tests/dbt"):
        shutil.copytree(ROOT / folder, project / folder)
    shutil.copy(ROOT / "dbt_project.yml", project)
    model = project / "models" / "features" / "policy_exposures.py"
    model.write_text(model.read_text().replace("observed))", "observed)).limit(1999)"))
    monkeypatch.setenv("QUANTARIFF_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(building, "project_folder", lambda: project)

    settings = {
        "policies": {"path": "policies.csv", "claim_amount": "paid"},
        "models": QUICK_MODELS,
    }
    book = write_book(tmp_path, settings, policies=small_policies())
    warehouse = tmp_path / "warehouse"
    warehouse.mkdir()
    shutil.copy(plain_demo.path, warehouse)
    refusal = r"The test features_reconcile_to_dated_rows failed.* Nothing was published"
    with warm_starts(), pytest.raises(BuildError, match=refusal):
        building.build(book, warehouse)
    assert (warehouse / plain_demo.path.name).read_bytes() == plain_demo.path.read_bytes()
    assert {path.name for path in warehouse.iterdir()} == {
        plain_demo.path.name,
        "failed-build.log",
        ".lock",
    }
