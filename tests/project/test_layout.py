"""The tree is as the manual shows it, and every mart is housed, described and keyed."""

import re
import runpy
import tomllib
from itertools import pairwise

import pytest
import yaml

from support import MARTS, ROOT

PACKAGE = ROOT / "python_models" / "quantariff"
MANUAL = (ROOT / "docs" / "development.md").read_text()
# Tests of the dbt project, and of the whole.
OTHER_TESTS = {
    "dbt",
    "fixtures",
    "marts",
    "project",
    "references",
    "released",
    "sql",
    "support",
    "tariff",
}


def folders(root):
    found = (path.parent for path in root.rglob("*") if path.suffix in (".py", ".sql", ".xz"))
    return {folder.relative_to(root).as_posix() for folder in found} - {"."}


def test_the_manual_shows_every_folder_and_names_only_files_that_exist():
    [tree] = re.findall(r"## The tree\n.*?```text\n(.*?)```", MANUAL, re.S)
    shown = set(re.findall(r"\w+(?=/)", tree))
    trees = (folders(root) for root in (PACKAGE, ROOT / "models", ROOT / "sql", ROOT / "tests"))
    actual = {name for tree in trees for folder in tree for name in folder.split("/")}
    assert actual - shown == {"generic"}
    assert all((ROOT / name).is_dir() for name in shown - actual - {"quantariff"})
    assert tree.count("\n") <= 45
    files = [path.as_posix() for folder in ROOT.glob("[!.]*") for path in folder.rglob("*.*")]
    for page in (ROOT / "docs").glob("*.md"):
        for name in re.findall(r"`([\w/]+\.(?:py|sql))`", page.read_text()):
            is_exported = name == "tariff.sql"
            assert is_exported or any(file.endswith(f"/{name}") for file in files), name


def test_the_manual_lists_the_parts_in_the_order_that_imports_may_take():
    [tree] = re.findall(r"python_models/quantariff/\n(.*?)\ntests/", MANUAL, re.S)
    listed = re.findall(r"(\w+)(?:/|\.py)", tree)
    linter = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    for contract in linter["contracts"]:
        layers = [layer.split(" | ") for layer in contract.get("layers", []) if layer != "__main__"]
        for upper, lower in pairwise(layers):
            assert max(map(listed.index, upper)) < min(map(listed.index, lower))


def test_the_tests_mirror_the_package():
    assert folders(ROOT / "tests") - folders(PACKAGE) - OTHER_TESTS == {"dbt/generic"}


def test_the_manual_lists_each_mart_under_its_reader():
    sections = (ROOT / "docs" / "marts.md").read_text().split("\n## ")[1:]
    listed = {
        name: section.split("\n")[0].lower()
        for section in sections
        for name in re.findall(r"^\| `(\w+)", section, re.M)
    }
    assert listed == {path.stem: path.parent.name for path in MARTS}


@pytest.mark.parametrize("path", MARTS, ids=lambda path: path.stem)
def test_a_mart_gives_each_column_a_unit_and_tests_its_key_if_it_is_stored(path):
    [model] = yaml.safe_load(path.with_suffix(".yml").read_text())["models"]
    assert all(column["config"]["meta"]["unit"] for column in model["columns"])
    if "materialized" not in path.read_text()[:50] + str(model.get("config")):
        assert any("unique_key" in test for test in model["data_tests"])


def test_the_python_reference_is_what_the_docstrings_say():
    written = runpy.run_path(ROOT / "docs" / "write_reference.py")["reference"]()
    assert (ROOT / "docs" / "python.md").read_text() == written, "Run `make reference`."


def test_every_link_in_the_manual_leads_to_a_page_and_a_heading():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor else [""]
            anchors = [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]
            assert anchor in anchors, (page.name, file, anchor)
