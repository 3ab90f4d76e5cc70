"""Whatever was released keeps working: import paths, signatures, flags, keys, marts and macros."""

import argparse
import inspect
import lzma
import pickle
import re
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from sklearn.base import clone

from quantariff import registry
from quantariff.book import Book, load_book
from quantariff.common.aliases import MODULES
from quantariff.terminal.cli import _parser
from support import ROOT

PYTHON, MARTS, SETTINGS = (
    yaml.safe_load(Path(__file__).with_name(f"{name}.yml").read_text())
    for name in ("python_names", "marts", "settings")
)


def assert_takes(function, released, name):
    """By position and by keyword, with every argument or with only those that were required."""
    signature = inspect.signature(function)
    own = [one for one in signature.parameters.values() if one.name not in ("self", "cls")]
    named = [one.rstrip("=") for one in released if not one.startswith("*")]
    in_order = [one.name for one in own if one.kind is not one.VAR_POSITIONAL]
    assert in_order[: len(named)] == named, name
    required = [one for one in released if not one.endswith("=") and not one.startswith("*")]
    signature.replace(parameters=own).bind(*required)
    signature.replace(parameters=own).bind(**dict.fromkeys(named))
    kinds = {one.kind for one in own}
    for one in released:
        if one.startswith("*"):
            is_keyword = one.startswith("**")
            assert (own[0].VAR_KEYWORD if is_keyword else own[0].VAR_POSITIONAL) in kinds, name


@pytest.mark.parametrize("module", PYTHON)
def test_a_released_module_has_its_names_and_their_arguments(module):
    imported = import_module(module)
    for entry in PYTHON[module]:
        name, is_callable, arguments = entry.rstrip(")").partition("(")
        found = reduce(getattr, name.split("."), imported)
        if is_callable:
            assert_takes(found, arguments.split(), name)


def test_an_old_path_is_the_module_itself_and_only_released_paths_are_kept():
    for old, new in MODULES.items():
        assert f"quantariff.{old}" in PYTHON
        module = import_module(f"quantariff.{old}")
        assert module is import_module(f"quantariff.{new}")
        assert module.__spec__.name == f"quantariff.{new}"


@pytest.mark.parametrize(
    "program",
    [
        "import quantariff.estimators; quantariff.estimators.glm.PoissonGLM",
        "import quantariff.warehouse.building; quantariff.warehouse.building.build",
        "from quantariff import cli, demo, registry; cli.main, demo.TAIL_SHAPE, registry.call_with",
        "import sys, quantariff.book; assert 'sklearn' not in sys.modules",
    ],
)
def test_an_import_works_as_the_first_in_a_program(program):
    subprocess.run([sys.executable, "-W", "error::ImportWarning", "-c", program], check=True)


def test_a_name_that_was_never_released_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("quantariff.estimators.glms")
    with pytest.raises(AttributeError, match="call_without"):
        registry.call_without  # noqa: B018


def test_estimators_that_the_release_pickled_predict_what_they_did():
    packed = (ROOT / "tests" / "fixtures" / "estimators-1.pickle.xz").read_bytes()
    quotes, fitted = pickle.loads(lzma.decompress(packed))
    assert len(fitted) == len(SETTINGS["options"])
    for slot, model, results in fitted:
        given = [pd.DataFrame(quotes), *([np.full(3, 900.0)] if slot == "tail" else [])]
        for method, expected in results.items():
            assert np.allclose(getattr(model, method)(*given), expected, rtol=1e-6), model
        assert clone(model).get_params() == model.get_params()


def test_every_released_flag_key_and_option_is_still_taken():
    [commands] = (one for one in _parser()._actions if isinstance(one, argparse._SubParsersAction))
    for command, released in SETTINGS["commands"].items():
        actions = commands.choices[command]._actions
        assert set(released) <= {
            name for one in actions for name in one.option_strings or [one.dest]
        }
    schema = Book.model_json_schema()
    for section, keys in SETTINGS["keys"].items():
        assert set(keys) <= set(schema["$defs"].get(section, schema)["properties"]), section
    for model, options in SETTINGS["options"].items():
        assert set(options) <= set(registry.option_types(*model.split("."))), model


def test_every_released_jinja_macro_is_still_defined():
    text = "".join(path.read_text() for path in (ROOT / "sql").rglob("*.sql"))
    assert set(MARTS["jinja_macros"]) <= set(re.findall(r"{%-? macro (\w+)", text))


def test_every_released_mart_and_macro_starts_with_its_released_columns(demo):
    factors = load_book(demo.folder / "demo" / "book.yml").factors
    for mart, released in MARTS["columns"].items():
        call = ""
        if arguments := MARTS["arguments"].get(mart):
            by_name = (one if ":=" in one else f"{one} := 0.5" for one in arguments.split(", "))
            call = f"({', '.join(by_name)})"
        described = demo.rows(f"describe from marts.{mart}{call}")
        # marts.policies has the book's own factors among its columns.
        columns = [f"{name} {kind.lower()}" for name, kind, *_ in described if name not in factors]
        assert columns[: len(released)] == released, mart
