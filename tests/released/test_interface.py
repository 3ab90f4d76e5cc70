"""The public Python interface is what docs/python_interface.yml names, and no more."""

import ast
import pkgutil
import re
from importlib import import_module

import yaml

from support import ROOT

LISTED = yaml.safe_load((ROOT / "docs" / "python_interface.yml").read_text())
PUBLIC = {
    f"{module}.{name}"
    for modules in (*LISTED["reference"].values(), LISTED["exported"])
    for module, names in modules.items()
    for name in names
}
ADVICE = "A release promises these for good. Withdraw them, or list them in python_interface.yml."


def test_every_public_name_exists():
    for name in PUBLIC:
        pkgutil.resolve_name(name)


def test_a_package_exports_only_public_names():
    source, exported = ROOT / "python_models", set()
    for path in source.rglob("__init__.py"):
        package = ".".join(path.parent.relative_to(source).parts)
        exported |= {f"{package}.{name}" for name in getattr(import_module(package), "__all__", [])}
    assert "quantariff.scoring.Tariff" in exported
    assert not exported - PUBLIC, ADVICE


def test_the_manual_imports_and_spells_out_only_public_names():
    imports = r"^ *(from quantariff\S* import (?:\([^)]*\)|.*))"
    named = set()
    for page in {ROOT / "README.md", *ROOT.glob("docs/*.md")} - {ROOT / "docs" / "development.md"}:
        text = page.read_text(encoding="utf-8")
        for statement in re.findall(imports, text, re.M):
            [node] = ast.parse(statement).body
            named |= {f"{node.module}.{one.name}" for one in node.names}
        # Two dots or more, since quantariff.duckdb is a file.
        named |= set(
            re.findall(r"\bquantariff(?:\.\w+){2,}", re.sub(imports, "", text, flags=re.M))
        )
    assert {"quantariff.builds.building.build", "quantariff.errors.InputError"} <= named
    assert not named - PUBLIC, ADVICE
