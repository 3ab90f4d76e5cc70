"""The tutorial's commands and edits, in its order, and the output that it shows."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT

BLOCKS = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text(), re.S)
NUMBER = r"[-+]?\d[\d,]*(?:\.\d+)?"


def assert_shown(line, output):
    """The words exactly, and the figures nearly, since another processor grows other trees."""
    words = [r"\s+".join(map(re.escape, part.split())) for part in re.split(NUMBER, line)]
    found = re.findall(rf"\s*({NUMBER})\s*".join(words).join("()"), output)
    shown = [float(figure.replace(",", "")) for figure in re.findall(NUMBER, line)]
    printed = [[float(one.replace(",", "")) for one in row[1:]] for row in found if shown]
    assert found, (line, output)
    assert not shown or pytest.approx(shown, rel=0.03, abs=0.3) in printed, (line, output)


def test_the_tutorial_does_what_it_says(demo, tmp_path):
    (tmp_path / "warehouse").symlink_to(demo.folder)
    folder, output = tmp_path, ""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for kind, text in BLOCKS:
        # The fixture stands for `make demo`, and `make dashboard-test` runs the other.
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
            for line in filter(lambda line: line.strip(" -."), text.splitlines()):
                assert_shown(line, output)
    assert all((folder / "tariff" / name).exists() for name in ("tariff.sql", "tariff.xlsx"))
