"""Starts dbt and its worker as forks of a process that has their libraries loaded.

Loading those is up to half of a small build. All else is the build's own code. The demo, the
tutorial and whatever runs `quantariff(...)` start cold, as a user's build does, so they are where
a fault in the loading itself shows.
"""

import multiprocessing
import os
import runpy
import subprocess
import sys
from contextlib import contextmanager
from multiprocessing import forkserver
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from quantariff.builds import dbt_process

FORKS = multiprocessing.get_context("forkserver") if sys.platform == "linux" else None
PRELOADED = "support.preloaded"


class ForkedModule:
    """As much of `Popen([python, "-P", "-m", module, ...])` as `run_dbt` uses."""

    def __init__(self, command, cwd, env, encoding, errors, **streams):
        # Libraries read some variables as they load, so the server has those of a build too.
        paths = [str(Path(__file__).parents[1]), *filter(None, [env.get("PYTHONPATH")])]
        with patch.dict(os.environ, env | {"PYTHONPATH": os.pathsep.join(paths)}, clear=True):
            FORKS.set_forkserver_preload([PRELOADED])
            forkserver.ensure_running()
        reader, writer = FORKS.Pipe(duplex=False)
        with reader, writer:
            arguments = command[command.index("-m") + 1 :]
            self._process = FORKS.Process(target=_run, args=[arguments, cwd, env, writer])
            self._process.start()
            self.stdout = os.fdopen(os.dup(reader.fileno()), encoding=encoding, errors=errors)
        self.wait, self.kill = self._process.join, self._process.kill
        self.communicate = self.stdout.read

    @property
    def returncode(self):
        return self._process.exitcode

    def __enter__(self):
        return self

    def __exit__(self, *fault):
        self.stdout.close()
        self.wait()


def _run(arguments, folder, environment, output):
    assert PRELOADED in sys.modules, "The fork server could not import it."
    for stream in (1, 2):
        os.dup2(output.fileno(), stream)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = arguments
    runpy.run_module(arguments[0], run_name="__main__")


@contextmanager
def warm_starts():
    """For the builds that this process runs. Only on Linux, where these libraries bear a fork."""
    forking = SimpleNamespace(**vars(subprocess) | {"Popen": ForkedModule})
    with patch.object(dbt_process, "subprocess", forking if FORKS else subprocess):
        yield
