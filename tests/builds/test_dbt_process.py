"""The child process that runs dbt."""

import os
import subprocess
import sys

import pytest
from filelock import FileLock

from quantariff.builds.dbt_process import _step
from quantariff.common.layout import PARENT_LOCK_VARIABLE

WAITING_CHILD = """
import sys, time, types
from quantariff.builds import dbt_child

def cli():
    print("running", flush=True)
    time.sleep(60)

sys.modules["dbt.cli.main"] = types.SimpleNamespace(cli=cli)
dbt_child.main()
"""


@pytest.mark.parametrize(
    ("kind", "path", "layer"),
    [
        ("model", "marts/evidence/balance.sql", "marts"),
        ("model", "fits/fitted_frequency.py", "fits"),
        ("seed", "round_limits.csv", ""),
        ("test", "ilf_is_concave.sql", "tests"),
    ],
)
def test_a_steps_layer_is_its_first_folder(kind, path, layer):
    node = {"resource_type": kind, "node_path": path, "node_name": "x"}
    assert _step({"node_info": node, "index": 1, "total": 1}).layer == layer


def test_the_child_ignores_its_input_and_ends_when_its_parent_lets_go(tmp_path):
    with FileLock(tmp_path / "parent.lock") as lock:
        child = subprocess.Popen(
            [sys.executable, "-c", WAITING_CHILD],
            env=os.environ | {PARENT_LOCK_VARIABLE: lock.lock_file},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
        )
        assert child.stdout.readline() == b"running\n"
        with pytest.raises(subprocess.TimeoutExpired):
            child.wait(0.5)
    with child:
        assert child.wait(30) == 1
