"""Damaged files are read or refused, within a cap on time and memory."""

import subprocess
import sys

from support import ROOT

PROGRAM = ROOT / "tests" / "support" / "fuzzing.py"


def test_damaged_files_are_read_or_refused(tmp_path):
    result = subprocess.run(
        [sys.executable, PROGRAM, tmp_path, "0", "600"], capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stdout + result.stderr
    read, refused = map(int, result.stdout.split())
    assert min(read, refused) > 100
