"""Each dbt test can fail, and a failing one stops the build."""

import json
import shutil

import duckdb
import pytest

from quantariff.builds import building
from quantariff.errors import BuildError
from support import QUICK_MODELS, ROOT, dbt, small_policies, write_book

PORTFOLIO = "where segment = 'portfolio' and policy_limit"
RISK = "where risk_id = 0"
# The models that have tests, and that the plain demo's build had no use for.
LEFT_OUT = ["tag:expectiles", "tag:intervals"]


def premium_of(value):
    return f"update pricing.risk_expected_loss set pure_premium = {value} {RISK}"


def run_tests(plain_demo, folder, damage, selection, with_models=()):
    """The tests' outcomes by name, on a damaged copy of the demo warehouse."""
    shutil.copy(plain_demo.path, folder)
    if with_models:
        assert dbt("run", "--select", *with_models, scratch=folder).returncode == 0
    with duckdb.connect(folder / plain_demo.path.name) as connection:
        connection.execute(damage)
    result = dbt("test", "--select", *selection, scratch=folder)
    assert result.returncode == 1, result.stdout
    outcomes = json.loads((folder / "target" / "run_results.json").read_text())["results"]
    tests = (outcome for outcome in outcomes if outcome["unique_id"].startswith("test."))
    return {outcome["unique_id"].split(".")[2]: outcome for outcome in tests}


def test_every_data_test_fails_on_its_own_kind_of_damage(plain_demo, tmp_path):
    damage = f"""
        update staging.raw_claims set amount = amount + 1 where source_row = 1;
        update marts.segment_premiums set actual_loss = 0 where level = 'Wales';
        update fits.predicted_frequency set frequency = 0 {RISK};
        update fits.predicted_mean_severity set mean_severity = 'inf' {RISK};
        update fits.predicted_severity set tail_shape = 1 {RISK};
        {premium_of("'nan'")};
        update fits.predicted_thin_segments set robust_quantile = 'inf' {RISK};
        insert into pricing.risk_expectiles by name select 0 as risk_id;
        insert into pricing.risk_expectile_premiums by name select 0 as risk_id;
        insert into fits.predicted_intervals by name select 0 as risk_id;
        update marts.balance set actual_over_expected = 1.001;
        update marts.portfolio_risk set tvar = var - 1, grid_mean = 0.98 * expected_loss;
        update pricing.segment_tail_sums set unsound_risks = 1;
        update marts.scenarios set loading = 0.5;
        update marts.tail_uncertainty set upper_bound = 0.99 * estimate;
        update marts.severity_diagnostics set curve_mean = null;
        update marts.segment_tail_risk set tvar = var - 0.01 where level = 'Wales';
        update marts.ilf_curves set ilf = -1 {PORTFOLIO} = 25000;
    """
    for table in ("features.policy_exposures", "features.risk_features"):
        damage += f"insert into {table} from {table} limit 1;"
    stored = plain_demo.rows("select table_name from duckdb_tables() where schema_name = 'marts'")
    for (mart,) in stored:
        damage += f"insert into marts.{mart} from marts.{mart};"
    damage += "insert into marts.cap_sensitivity (setting, candidate) values ('a', 1), ('a', 1);"
    damage += "insert into marts.tariff_summary (scenario) values ('a'), ('a');"
    damage += "insert into marts.tariff_tables (cell_id) values (0), (0);"
    for mart in ("coefficient_curves", "data_quality_rows"):
        damage += f"insert into marts.{mart} default values;"
    damage += "update marts.data_quality_rows set claim_id = 'one';"
    outcomes = run_tests(plain_demo, tmp_path, damage, ["quantariff"], LEFT_OUT)
    assert sum(name.startswith("unique_key") for name in outcomes) > len(stored) > 30
    assert [name for name in outcomes if outcomes[name]["status"] != "fail"] == []


def test_a_null_passes_no_data_test(plain_demo, tmp_path):
    damage = {
        "target_loadings_are_met": "marts.scenarios set loading",
        "expected_loss_balances": "marts.balance set actual_over_expected",
        "total_loss_grid_keeps_its_mean": "marts.portfolio_risk set grid_mean",
        "tvar_at_least_var_for_every_risk": "pricing.segment_tail_sums set unsound_risks",
    }
    updates = ";".join(f"update {target} = null" for target in damage.values())
    outcomes = run_tests(plain_demo, tmp_path, updates, damage)
    assert [outcomes[name]["status"] for name in damage] == ["fail"] * len(damage)


def test_the_premium_test_catches_every_kind_of_bad_premium(plain_demo, tmp_path):
    bad_values = ["'nan'", "'inf'", "null", "0", "-1"]
    damage = "update pricing.solved_scenarios set gamma = 0;" + ";".join(
        premium_of(value).replace(RISK, f"where risk_id = {risk}")
        for risk, value in enumerate(bad_values)
    )
    outcomes = run_tests(plain_demo, tmp_path, damage, ["test_name:positive_and_finite"])
    policies = plain_demo.value("select count(*) from features.policy_exposures where risk_id < 5")
    [name] = (name for name in outcomes if name.startswith("positive_and_finite_policy_premiums"))
    assert outcomes[name]["failures"] == 2 * policies


def test_a_curve_that_is_a_hair_off_the_pure_premium_is_caught(plain_demo, tmp_path):
    damage = f"""
        update fits.predicted_severity set tail_scale = 1.0001 * tail_scale
        {RISK} or (risk_id = 1 and basis = 'per_policy')
    """
    outcomes = run_tests(plain_demo, tmp_path, damage, ["curves_have_the_pure_premium"])
    assert outcomes["curves_have_the_pure_premium"]["failures"] == 3


def test_each_ilf_test_catches_its_own_fault_alone(plain_demo, tmp_path):
    damage = """
        update marts.ilf_curves set ilf = 1 where level = 'Wales' and policy_limit = 250000;
        update marts.ilf_curves set ilf = 9 where level = 'North' and policy_limit = 250000;
        update marts.ilf_curves set ilf = 1.001 * ilf where level = 'South';
    """
    names = ["ilf_never_falls", "ilf_is_concave", "ilf_is_one_at_the_basic_limit"]
    outcomes = run_tests(plain_demo, tmp_path, damage, names)
    assert [outcomes[name]["failures"] for name in names] == [1, 1, 1]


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
    with pytest.raises(BuildError, match=r"The test features_reconcile.* Nothing was published"):
        building.build(book, warehouse)
    assert (warehouse / plain_demo.path.name).read_bytes() == plain_demo.path.read_bytes()
    assert {path.name for path in warehouse.iterdir()} == {
        plain_demo.path.name,
        "failed-build.log",
        ".lock",
    }
