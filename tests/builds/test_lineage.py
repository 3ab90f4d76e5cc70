"""What a change rebuilds and what a book skips, from dbt's lineage alone. Nothing is built."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from quantariff.book import Book
from quantariff.builds.dbt_process import project_lineage
from quantariff.builds.lineage import read_lineage
from quantariff.builds.reuse import plan_reuse, reuse_keys, skipped
from quantariff.errors import BuildError
from quantariff.warehouse.releases import Release
from support import NEW_PRICES, ROOT

BOOK = {"name": "b", "policies": {"path": "policies.csv", "claim_amount": "paid"}}
IDENTITY = {"build_id": "a", "policies_hash": "a", "versions": "a"}
SCENARIOS = [{"name": name, "tau": 0.99, "gamma": 0.1} for name in "ab"]


@pytest.fixture(scope="module")
def nodes():
    return project_lineage(ROOT)


def keys(nodes, settings=None, identity=None, kind=Book):
    return reuse_keys(kind(**BOOK | (settings or {})), IDENTITY | (identity or {}), nodes)


def rebuilt(before, after):
    """None for a build from the files."""
    plan = plan_reuse(Release(Path(), {"reuse_keys": before}), after)
    return plan and set(plan.selection)


def with_model(nodes, name, refs, code="a"):
    return nodes | {name: replace(nodes["scenarios"], name=name, refs=refs, code=code)}


@pytest.mark.parametrize(
    ("key", "follows", "stays"),
    [
        ("scenarios", "segment_premiums", "ilf_curves"),
        ("limits", "ilf_curves", "segment_premiums"),
        ("layers", "layer_costs", "segment_premiums"),
        ("alphas", "policy_tail_risk", "segment_premiums"),
        ("deductibles", "deductible_credits", "ilf_curves"),
        ("portfolio", "portfolio_risk", "segment_premiums"),
        ("tariff", "tariff_tables", "segment_premiums"),
        ("checks", "back_test_gate", "segment_back_tests"),
        ("expectiles", "policy_expectiles", "segment_premiums"),
        ("name", "build_info", "scenarios"),
        ("currency", "build_info", "scenarios"),
    ],
)
def test_a_price_setting_rebuilds_what_refs_it_and_no_fit(nodes, key, follows, stays):
    selection = rebuilt(keys(nodes), keys(nodes, {key: (NEW_PRICES | {"expectiles": True})[key]}))
    assert follows in selection and stays not in selection
    assert not {nodes[name].layer for name in selection} & {"features", "fits"}


def test_any_other_change_reruns_the_fits(nodes):
    class Later(Book):
        rounding: float = 0

    before = keys(nodes)
    for settings in ({"seed": 1}, {"cleaning": {"claim_cap": 5}}, {"intervals": True}):
        assert rebuilt(before, keys(nodes, settings)) is None
    for identity in ({"policies_hash": "b"}, {"claims_hash": "b"}, {"versions": "b"}):
        assert rebuilt(before, keys(nodes, identity=identity)) is None
    assert rebuilt(keys(nodes, kind=Later), keys(nodes, {"rounding": 5}, kind=Later)) is None
    same = keys(nodes, {"resources": {"threads": 1}, "keep_releases": 9})
    assert rebuilt(before, same) == {"book_settings"}


def test_the_two_stage_method_is_refitted_for_a_new_tau_but_not_a_new_gamma(nodes):
    def two_stage(**scenario):
        scenarios = [SCENARIOS[0] | scenario]
        return keys(nodes, {"models": {"severity": "linear_qr"}, "scenarios": scenarios})

    assert rebuilt(two_stage(), two_stage(tau=0.9)) is None
    assert "segment_premiums" in rebuilt(two_stage(), two_stage(gamma=0.2))


def test_the_tariffs_tables_follow_its_scenario_but_not_its_expenses(nodes):
    def tariff(scenarios, **section):
        return keys(nodes, {"scenarios": scenarios, "tariff": section})

    before = tariff(SCENARIOS)
    assert {"tariff_terms", "tariff_cells"} <= rebuilt(before, tariff(SCENARIOS[::-1]))
    dearer = rebuilt(before, tariff(SCENARIOS, expenses={"fixed": 5}))
    assert "tariff_summary" in dearer and "tariff_cells" not in dearer


def test_a_new_model_follows_its_refs_and_its_own_code_with_no_list_to_keep(nodes):
    added = with_model(nodes, "mine", ["ilf_curves"])
    assert rebuilt(keys(nodes), keys(added)) == {"book_settings", "mine"}
    assert "mine" in rebuilt(keys(added), keys(added, {"limits": {"basic": 5}}))
    assert "mine" not in rebuilt(keys(added), keys(added, {"deductibles": [5]}))
    edited = with_model(nodes, "mine", ["ilf_curves"], code="b")
    assert rebuilt(keys(added), keys(edited)) == {"book_settings", "mine"}
    # Its table must not stay in the release.
    assert rebuilt(keys(added), keys(nodes)) is None


def test_a_new_data_test_of_a_fit_refits_nothing(nodes):
    mine = replace(nodes["features_reconcile_to_dated_rows"], name="mine", refs=["candidates"])
    assert rebuilt(keys(nodes), keys(nodes | {"mine": mine})) == {"book_settings", "mine"}


@pytest.mark.parametrize(
    ("change", "is_reused"),
    [
        ({}, True),
        ({"sources": [["lake", "rates"]]}, False),
        ({"raw_code": "select {{ env_var('RATE') }}"}, False),
        ({"depends_on": {"macros": ["macro.quantariff.create_stand_ins"]}}, False),
        ({"checksum": {"name": "path", "checksum": "seeds/large.csv"}}, False),
    ],
)
def test_a_model_with_an_input_outside_the_lineage_is_always_built(tmp_path, change, is_reused):
    project_lineage(ROOT, tmp_path)
    manifest = tmp_path / "target" / "manifest.json"
    parsed = json.loads(manifest.read_text())
    parsed["nodes"]["seed.quantariff.round_limits"] |= change
    manifest.write_text(json.dumps(parsed))
    before, after = (keys(read_lineage(manifest, "")) for _ in range(2))
    assert ("ilf_curves" not in rebuilt(before, after)) == is_reused


def test_skipping_follows_refs_from_a_setting_with_no_rows_as_far_as_a_mart(nodes):
    added = with_model(with_model(nodes, "of_terms", ["layer_terms"]), "of_mart", ["layer_costs"])
    left_out = set(skipped(keys(added)))
    assert {"layer_terms", "layer_costs", "of_terms", "tariff_cells", "policy_tariff"} <= left_out
    assert not left_out & {"of_mart", "back_test_gate", "policy_premiums"}
    assert not {"layer_costs", "of_terms"} & set(skipped(keys(added, NEW_PRICES)))


def test_a_settings_model_that_is_not_plain_sql_is_named(nodes):
    definition = nodes["alpha_settings"].definition | {"raw_code": "select {{ book_layout() }}"}
    faulty = nodes | {"alpha_settings": replace(nodes["alpha_settings"], definition=definition)}
    with pytest.raises(BuildError, match=r"alpha_settings.sql must be plain SQL"):
        keys(faulty)


def test_only_the_builds_id_is_read_past_the_settings_models(nodes):
    for name, node in nodes.items():
        if "book_settings" in node.refs and node.layer != "settings":
            assert name == "build_info" or node.label.startswith("table_macro"), name
