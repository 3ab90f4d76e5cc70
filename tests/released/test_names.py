"""Whatever was released keeps working: import paths, signatures, flags, keys, marts and macros."""

import argparse
import inspect
import io
import lzma
import pickle
import re
import subprocess
import sys
from functools import cache, reduce
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
import yaml
from sklearn.base import clone

from quantariff import cli, registry
from quantariff.book import Book, load_book
from quantariff.common.aliases import MODULES
from support import ROOT
from support.book_keys import book_file_paths

PYTHON, MARTS, SETTINGS = (
    yaml.safe_load(Path(__file__).with_name(f"{name}.yml").read_text())
    for name in ("python_names", "marts", "settings")
)
FIXTURES = ROOT / "tests" / "fixtures"


class Pickled(pickle.Unpickler):
    """A release's estimators, and the modules that their pickle names."""

    def __init__(self, number):
        packed = (FIXTURES / f"estimators-{number}.pickle.xz").read_bytes()
        super().__init__(io.BytesIO(lzma.decompress(packed)))
        self.modules = set()
        self.quotes, self.fitted = self.load()

    def find_class(self, module, name):
        self.modules.add(module)
        return super().find_class(module, name)


def has_field(owner, name):
    """An instance's field is not on its class, but for its annotation."""
    return any(name in inspect.get_annotations(base) for base in getattr(owner, "__mro__", ()))


@cache
def learned(estimator_class):
    """The attributes that a fit sets, for an estimator that does not annotate them all."""
    X, y = np.arange(60.0)[:, None], np.arange(60) % 4 + 1
    return set(vars(estimator_class().fit(X, y, folds=np.arange(60) % 5)))


def command_arguments():
    """By command, as `--format` and `--format=json`. The top level is `quantariff`."""
    with (
        patch.object(
            argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit
        ) as parse,
        pytest.raises(SystemExit),
    ):
        cli.main([])
    top = parse.call_args.args[0]
    [commands] = (one for one in top._actions if isinstance(one, argparse._SubParsersAction))
    return {
        command: [
            name + choice
            for one in parser._actions
            if one is not commands and one.dest != "help"
            for name in one.option_strings or [one.dest]
            for choice in ["", *(f"={word}" for word in one.choices or [])]
        ]
        for command, parser in ({"quantariff": top} | commands.choices).items()
    }


def jinja_macros(folder):
    """Each one's arguments, with `=` after one that has a default."""
    text = "".join(path.read_text() for path in sorted(folder.rglob("*.sql")))
    return {
        name: re.findall(r"(?:^|,)\s*(\w+=?)", arguments)
        for name, arguments in re.findall(r"{%-? macro (\w+)\((.*?)\)\s*-?%}", text, re.S)
    }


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
        *owners, last = name.split(".")
        owner = reduce(getattr, owners, imported)
        if is_callable:
            assert_takes(getattr(owner, last), arguments.split(), name)
        else:
            assert hasattr(owner, last) or has_field(owner, last) or last in learned(owner), name


def test_an_old_path_is_the_module_itself_and_only_released_paths_are_kept():
    released = PYTHON.keys() | Pickled(2).modules
    for old, new in MODULES.items():
        assert f"quantariff.{old}" in released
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


def test_estimators_that_the_first_release_pickled_predict_what_they_did():
    pickled = Pickled(1)
    quotes, fitted = pickled.quotes, pickled.fitted
    assert len(fitted) == 25
    for slot, model, results in fitted:
        given = [pd.DataFrame(quotes), *([np.full(3, 900.0)] if slot == "tail" else [])]
        for method, expected in results.items():
            assert np.allclose(getattr(model, method)(*given), expected, rtol=1e-6), model
        assert clone(model).get_params() == model.get_params()


def test_estimators_that_the_second_release_pickled_predict_what_they_did():
    pickled = Pickled(2)
    quotes = pd.DataFrame(pickled.quotes)
    assert len(pickled.fitted) == 33
    for model, calls in pickled.fitted:
        for method, arguments, keywords, expected in calls:
            given = [quotes if one is pickled.quotes else one for one in arguments]
            assert np.allclose(getattr(model, method)(*given, **keywords), expected, rtol=1e-6), (
                model
            )
        assert clone(model).get_params() == model.get_params()


def test_every_released_command_and_flag_is_still_taken():
    taken = command_arguments()
    for command, released in SETTINGS["commands"].items():
        assert set(released) <= set(taken[command]), command
        then, now = ([one for one in own if one[0] != "-"] for own in (released, taken[command]))
        assert now[: len(then)] == then, command


def test_every_released_key_and_option_is_still_taken():
    schema = Book.model_json_schema()
    for section, keys in SETTINGS["keys"].items():
        assert set(keys) <= set(schema["$defs"].get(section, schema)["properties"]), section
    assert set(SETTINGS["paths"]) <= set(book_file_paths(schema, schema["$defs"]))
    for model, options in SETTINGS["options"].items():
        assert set(options) <= set(registry.option_types(*model.split("."))), model


def test_every_released_jinja_macro_is_still_defined_and_takes_its_arguments():
    defined = jinja_macros(ROOT / "sql")
    assert set(MARTS["jinja_macros"]) <= set(defined)
    for name, released in MARTS["jinja_arguments"].items():
        kept, added = defined[name][: len(released)], defined[name][len(released) :]
        assert all(now in (then, f"{then}=") for then, now in zip(released, kept, strict=True)), (
            name
        )
        assert all(one.endswith("=") for one in added), name


def test_every_released_mart_and_macro_starts_with_its_released_columns(demo):
    factors = load_book(demo.folder / "demo" / "book.yml").factors
    listing = "select function_name, parameters from duckdb_functions() where schema_name = 'marts'"
    parameters = dict(demo.rows(listing))
    for mart, released in MARTS["columns"].items():
        call = ""
        if arguments := MARTS["arguments"].get(mart):
            in_order = [one.split()[0] for one in arguments.split(", ")]
            assert parameters[mart][: len(in_order)] == in_order, mart
            by_name = (one if ":=" in one else f"{one} := 0.5" for one in arguments.split(", "))
            call = f"({', '.join(by_name)})"
        described = demo.rows(f"describe from marts.{mart}{call}")
        # marts.policies has the book's own factors among its columns.
        columns = [f"{name} {kind.lower()}" for name, kind, *_ in described if name not in factors]
        assert columns[: len(released)] == released, mart
