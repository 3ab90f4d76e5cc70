import ast
import os
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.specifiers import SpecifierSet

from support import ROOT

# Installed with a library that is declared.
BROUGHT_ALONG = {"dbt", "py4j", "pydantic_core", "quantariff"}


def test_every_library_that_the_package_imports_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    requirements = project["dependencies"] + extras["xgboost"] + extras["spark"] + extras["stats"]
    declared = {re.match(r"[\w-]+", requirement)[0] for requirement in requirements}
    imported = set()
    for path in (ROOT / "python_models").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported.add((getattr(node, "module", None) or node.names[0].name).split(".")[0])
    providers = packages_distributions()
    for module in imported - sys.stdlib_module_names - BROUGHT_ALONG:
        assert {name.lower().replace("_", "-") for name in providers[module]} & declared, module


def test_only_pythons_that_dbt_runs_on_are_accepted():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    accepted = SpecifierSet(project["requires-python"]).filter(f"3.{n}.1" for n in range(9, 16))
    assert list(accepted) == ["3.11.1", "3.12.1", "3.13.1"]


@pytest.mark.parametrize(
    ("system", "succeeds_on", "attempts"),
    [("Linux", "+cpu", 1), ("Linux", "--index-url", 2), ("Linux", "nothing", 2), ("Darwin", "", 0)],
)
def test_the_cpu_build_of_torch_is_taken_where_there_is_one(
    tmp_path, system, succeeds_on, attempts
):
    log = tmp_path / "calls"
    log.touch()
    scripts = {
        "uname": f"echo {system}",
        "pip": f'echo "$*" >> "{log}"; echo noise >&2; echo "$*" | grep -q -e "{succeeds_on}"',
    }
    for name, script in scripts.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    result = subprocess.run(
        ["make", "cpu-torch", f"BIN={tmp_path}"],
        cwd=ROOT,
        env={"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"},
        capture_output=True,
        check=True,
    )
    assert result.stdout + result.stderr == b""
    [pinned] = re.findall(r'"(torch==.*)"', (ROOT / "pyproject.toml").read_text())
    assert [call.split()[-1] for call in log.read_text().splitlines()] == [
        f"{pinned}+cpu"
    ] * attempts
