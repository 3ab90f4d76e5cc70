"""What dbt and dbt-duckdb offer any project still works with our materialisations and worker."""

import shutil
from types import SimpleNamespace

import duckdb
import pytest
import yaml
from dbt.adapters.duckdb.credentials import DuckDBCredentials

from quantariff.builds import dbt_process
from quantariff.builds.dbt_remote import WorkerEnvironment
from quantariff.builds.worker import Database
from support import ROOT, Warehouse
from support.warm import warm_starts

pytestmark = pytest.mark.build

PROFILE = {
    "secrets": [{"type": "http", "name": "mine", "bearer_token": "unused"}],
    "settings": {"TimeZone": "Pacific/Auckland"},
}
MODELS = {
    "as_table.sql": """
        select rate, current_setting('TimeZone') as zone, name as secret
        from rates.rates, duckdb_secrets()
    """,
    "as_view.sql": "{{ config(materialized='view') }} from {{ ref('as_table') }}",
    "as_python.py": "def model(dbt, session):\n    return dbt.ref('as_view').to_arrow_table()",
    "as_macro.sql": """
        {{ config(materialized='table_macro', meta={'parameters': 'x', 'example_arguments': '1'}) }}
        select x::integer as x from {{ ref('as_python') }}
    """,
}
# Inside a dbt package, its macro comes before the project's of the same name.
PACKAGE = {
    "dbt_project.yml": "{name: other, config-version: 2}",
    "macros/quote_name.sql": "{% macro quote_name(x) %}'{{ this.identifier }}'{% endmacro %}",
    "models/in_package.sql": """
        -- depends_on: {{ ref('as_macro') }}
        select {{ quote_name('x') }} as local, 1 as {{ quantariff.quote_name('a b') }}
    """,
}


def hook(when, in_transaction):
    sql = f"insert into hooks values (nextval('turn'), '{{{{ this.identifier }}}}', '{when}')"
    return {"sql": sql, "transaction": in_transaction}


def write_project(project):
    shutil.copytree(ROOT / "sql", project / "sql")
    (project / "profiles").mkdir()
    for folder, files in {"models": MODELS, "dbt_packages/other": PACKAGE}.items():
        for name, code in files.items():
            (path := project / folder / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(code)
    with duckdb.connect(project / "rates.duckdb") as rates:
        rates.execute("create table rates as select 7 as rate")
    profiles = yaml.safe_load((ROOT / "profiles" / "profiles.yml").read_text())
    attach = [{"path": str(project / "rates.duckdb"), "read_only": True}]
    profiles["quantariff"]["outputs"]["local"] |= PROFILE | {"attach": attach}
    hooks = {
        "+pre-hook": [hook("before", False), hook("pre", True)],
        "+post-hook": [hook("post", True), hook("after", False)],
    }
    files = {
        "profiles/profiles.yml": profiles,
        "models/models.yml": {
            "models": [{"name": "as_macro", "columns": [{"name": "x", "data_type": "integer"}]}]
        },
        "dbt_project.yml": {
            **yaml.safe_load((ROOT / "dbt_project.yml").read_text()),
            "on-run-start": [
                "create sequence turn",
                "create table hooks (turn int, model text, at_ text)",
            ],
            "models": {"+materialized": "table", "+grants": {"select": ["analyst"]}} | hooks,
        },
    }
    for name, content in files.items():
        (project / name).write_text(yaml.safe_dump(content))


@pytest.mark.parametrize("dbt_core", [dbt_process.PATCHED_VERSIONS["dbt-core"], "another"])
def test_hooks_grants_packages_and_the_whole_profile_are_honoured(tmp_path, monkeypatch, dbt_core):
    monkeypatch.setitem(dbt_process.PATCHED_VERSIONS, "dbt-core", dbt_core)
    monkeypatch.setenv("QUANTARIFF_CACHE", str(tmp_path / "cache"))
    assert bool(dbt_process.usable_patches()) == (dbt_core != "another")
    write_project(tmp_path / "project")
    with warm_starts():
        dbt_process.run_dbt(["run"], tmp_path / "project", None, tmp_path)
    built = Warehouse(tmp_path)
    assert built.rows("from as_python") == [(7, "Pacific/Auckland", "mine")]
    assert built.rows('select local, "a b" from in_package') == [("in_package", 1)]
    assert built.rows("select model, at_ from hooks order by turn") == [
        (model.partition(".")[0], when)
        for model in (*MODELS, "in_package")
        for when in ("before", "pre", "post", "after")
    ]
    assert "Grants for relations are not supported" in (tmp_path / "dbt.log").read_text()


def test_a_profiles_extension_is_installed_or_named(tmp_path):
    profile = DuckDBCredentials(extensions=[str(tmp_path / "mine.duckdb_extension")])
    asked = SimpleNamespace(ask=lambda request, *given: getattr(Database(), request)(*given))
    with pytest.raises(duckdb.Error, match=r"mine\.duckdb_extension"):
        WorkerEnvironment(profile, asked)
