"""The tree is as the manual shows it, and every mart is housed, described and keyed."""

import re
import runpy
import tomllib
from collections import Counter
from itertools import pairwise

import pytest
import yaml

from support import MARTS, ROOT

PACKAGE = ROOT / "python_models" / "quantariff"
CONTRACTS = {
    model["name"]: model
    for path in (ROOT / "models" / "marts").rglob("*.yml")
    for model in yaml.safe_load(path.read_text())["models"]
}
MANUAL = (ROOT / "docs" / "development.md").read_text()
[TREE] = re.findall(r"## The tree\n.*?```text\n(.*?)```", MANUAL, re.S)
# By each path at the margin, the text beside it and below it.
BRANCHES = dict(re.findall(r"^(\S+)(.*\n(?: .*\n)*)", TREE, re.M))
# Each is tested through the parts that use it.
WITHOUT_OWN_TESTS = {"common", "monitoring"}


def folders(root):
    files = (path for path in root.rglob("*") if path.suffix in (".py", ".sql", ".xz"))
    return {one.as_posix() for path in files for one in path.relative_to(root).parents} - {"."}


def shown_under(branch):
    return re.findall(r"(\w+)/(?=\s)", BRANCHES[branch])


def test_the_manual_shows_every_folder_under_its_own_branch():
    for branch in ("models/", "python_models/quantariff/"):
        actual = (folder.split("/")[-1] for folder in folders(ROOT / branch))
        assert Counter(shown_under(branch)) == Counter(actual)
    assert {branch for branch in BRANCHES if branch.startswith("sql/")} == {
        f"sql/{folder}/" for folder in folders(ROOT / "sql")
    }
    assert [branch for branch in BRANCHES if not (ROOT / branch).is_dir()] == []
    assert TREE.count("\n") <= 45


def test_the_manual_names_only_files_that_exist():
    tops = {branch.split("/")[0] for branch in BRANCHES} | {"docs"}
    files = [path.as_posix() for top in tops for path in (ROOT / top).rglob("*.*")]
    text = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    named = set(re.findall(r"`([\w/]+\.(?:py|sql))`", text))
    missing = {name for name in named if not any(file.endswith(f"/{name}") for file in files)}
    # An export writes that one.
    assert missing == {"tariff.sql"}


def test_the_manual_lists_the_parts_in_the_order_that_imports_may_take():
    listed = re.findall(r"(\w+)(?:/|\.py)", BRANCHES["python_models/quantariff/"])
    linter = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    layered = [contract for contract in linter["contracts"] if contract["type"] == "layers"]
    assert ["quantariff"] in [contract["containers"] for contract in layered]
    for contract in layered:
        layers = [layer.split(" | ") for layer in contract["layers"] if layer != "__main__"]
        for upper, lower in pairwise(layers):
            assert max(map(listed.index, upper)) < min(map(listed.index, lower))


def test_the_tests_mirror_the_package_but_for_the_folders_that_the_manual_shows():
    tests, parts = folders(ROOT / "tests"), folders(PACKAGE)
    assert tests - parts == {*shown_under("tests/"), "dbt/generic"}
    assert {part for part in parts - tests if "/" not in part} <= WITHOUT_OWN_TESTS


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
    model = CONTRACTS[path.stem]
    units = [column["config"]["meta"]["unit"] for column in model["columns"]]
    assert units and all(units)
    if not re.match(r"{{ config\(\s*materialized='(view|table_macro)'", path.read_text()):
        [key] = (test["unique_key"] for test in model["data_tests"] if "unique_key" in test)
        assert key["arguments"]["columns"]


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
