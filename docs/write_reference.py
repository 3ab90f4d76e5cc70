"""Writes python.md from the docstrings. `make reference` runs it."""

import inspect
import pkgutil
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

PAGE = Path(__file__).with_name("python.md")
INTERFACE = Path(__file__).with_name("python_interface.yml")
INTRODUCTION = """\
# Python reference

`make reference` writes this page from the docstrings. [Commands](commands.md#python) has examples.
"""


def reference() -> str:
    parts = [INTRODUCTION]
    sections = yaml.safe_load(INTERFACE.read_text(encoding="utf-8"))["reference"]
    for title, modules in sections.items():
        parts.append(f"## {title}\n")
        for module, names in modules.items():
            parts += [part for name in names for part in _entry(module, name)]
    # The lint formats the code in pages too.
    formatter = [sys.executable, "-m", "ruff", "format", "--stdin-filename", str(PAGE)]
    return subprocess.check_output(formatter, input="\n".join(parts), encoding="utf-8")


def _entry(module: str, name: str) -> Iterator[str]:
    thing = pkgutil.resolve_name(f"{module}:{name}")
    lines = [f"from {module} import {name.split('.')[0]}"]
    if is_estimator := hasattr(thing, "fit"):
        lines.append(f"model = {_call(name, thing)}")
        lines += [
            _call(f"model.{one}", getattr(thing, one))
            for one in ("fit", "predict")
            if hasattr(thing, one)
        ]
    elif not inspect.isclass(thing):
        lines.append(_call(name, thing))
    text = inspect.getdoc(thing)
    assert text, f"{module}.{name} has no docstring"
    yield f"### {name}\n"
    yield "\n".join(["```python", lines[0], *([""] if lines[1:] else []), *lines[1:], "```\n"])
    yield f"{_with_tables(text) if is_estimator else text}\n"


def _call(name: str, function: Any) -> str:
    """With defaults, and without types."""
    arguments = [
        one.name
        if one.default is one.empty
        else f"{one.name}={'...' if callable(one.default) else repr(one.default)}"
        for one in inspect.signature(function).parameters.values()
        if one.name != "self"
    ]
    return f"{name}({', '.join(arguments)})"


def _with_tables(docstring: str) -> str:
    """A numpydoc section, such as Parameters, becomes a table."""
    summary, *sections = re.split(r"^(\w+)\n-{3,}\n", docstring, flags=re.M)
    parts = [summary.strip()]
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        rows = [f"| {title} | Type | Meaning |", "|---|---|---|"]
        for heading, meaning in re.findall(r"^(\S.*)\n?((?:[ ]+.*\n?)*)", body, re.M):
            name, _, kind = heading.partition(" : ")
            cells = (f"`{name}`", kind, " ".join(meaning.split()))
            rows.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
        parts.append("\n".join(rows))
    return "\n\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
