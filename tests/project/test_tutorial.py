"""The tutorial's commands and edits, in its order, and the output that it shows."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from quantariff.builds.demo import write_demo_book
from support import ROOT

BLOCKS = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text(), re.S)
NUMBER = r"[-+]?\d[\d,]*(?:\.\d+)?"
# Settings, and counts that follow from them. No fit moves these.
STATED = {"0", "0.5", "0.99", "10.0", "50.0"}


def number(figure):
    return float(figure.replace(",", ""))


def near(figure):
    """Another processor grows other trees, which can move a fitted figure 3%, or its last digit."""
    last_digit = 10 ** -len(figure.partition(".")[2])
    return pytest.approx(number(figure), rel=0.03, abs=1.001 * last_digit)


def is_shown(line, output, is_fitted):
    words = [r"\s+".join(map(re.escape, part.split())) for part in re.split(NUMBER, line)]
    # A figure is taken whole, never as the end of a longer one.
    pattern = rf"\s*(?<![\d.,+-])({NUMBER})(?![,.]?\d)\s*".join(words)
    shown = [
        near(figure) if is_fitted and figure not in STATED else number(figure)
        for figure in re.findall(NUMBER, line)
    ]
    return shown in [list(map(number, found.groups())) for found in re.finditer(pattern, output)]


@pytest.mark.parametrize(
    ("printed", "is_fitted", "passes"),
    [
        ("standard 0.99 0.0057 13,002,082 10.0% 0", False, True),
        ("standard 0.99 0.0057 13,002,083 10.0% 0", False, False),
        ("standard 0.99 0.0058 13,200,000 10.0% 0", True, True),
        ("standard 0.99 0.0060 13,002,082 10.0% 0", True, False),
        ("standard 0.99 0.0057 13,500,000 10.0% 0", True, False),
        ("standard 0.995 0.0057 13,002,082 10.0% 0", True, False),
        ("standard 0.99 0.0057 13,002,082 10.1% 0", True, False),
        ("standard 0.99 0.0057 13,002,082 10.0% 1", True, False),
        ("solvency 0.99 0.0057 13,002,082 10.0% 0", True, False),
    ],
)
def test_each_figure_is_held_to_its_own_digits(printed, is_fitted, passes):
    assert is_shown("standard  0.99  0.0057  13,002,082  10.0%  0", printed, is_fitted) == passes


@pytest.mark.build
def test_the_tutorial_does_what_it_says(tmp_path):
    write_demo_book(tmp_path / "warehouse" / "demo")
    folder, output, checked = tmp_path, "", 0
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for kind, text in BLOCKS:
        # Those files stand for `make demo`, and `make dashboard-test` runs the other.
        if kind == "sh" and "make " not in text:
            result = subprocess.run(
                ["bash", "-ec", f"{text}pwd"],
                cwd=folder,
                env=os.environ | {"PATH": path},
                capture_output=True,
                text=True,
                check=False,
            )
            assert result.returncode == 0, result.stderr
            output, folder = result.stdout, Path(result.stdout.splitlines()[-1])
        elif kind == "yaml":
            (folder / "book.yml").write_text((folder / "book.yml").read_text() + text)
        elif kind == "diff":
            old, new = (line[1:] for line in text.splitlines())
            book = (folder / "book.yml").read_text()
            assert old in book
            (folder / "book.yml").write_text(book.replace(old, new))
        elif kind == "text":
            is_fitted = (folder / "warehouse").exists()
            for line in filter(lambda line: line.strip(" -."), text.splitlines()):
                assert is_shown(line, output, is_fitted), (line, output)
                checked += 1
    assert checked >= 10
    assert all((folder / "tariff" / name).exists() for name in ("tariff.sql", "tariff.xlsx"))
