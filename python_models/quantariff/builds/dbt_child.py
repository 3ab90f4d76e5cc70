"""dbt's own command line, in a process that does not outlive the build that started it."""

import gc
import os
import sys
import threading
from importlib import import_module

from filelock import FileLock

from quantariff.common.layout import PARENT_LOCK_VARIABLE


def _exit_when_orphaned(parent_lock: str) -> None:
    # The system frees the lock when its holder dies. Waiting on a pipe instead can hang an import
    # of NumPy on Windows.
    with FileLock(parent_lock).acquire(poll_interval=0.2):
        os._exit(1)


def main() -> None:
    if parent_lock := os.environ.get(PARENT_LOCK_VARIABLE):
        threading.Thread(target=_exit_when_orphaned, args=[parent_lock], daemon=True).start()
    # dbt makes millions of small objects that stay, and collecting among them takes seconds.
    gc.set_threshold(200_000, 20, 20)
    # A fit that calls into Arrow or NumPy would otherwise wait 5 ms for the interpreter each time.
    sys.setswitchinterval(0.0005)
    from dbt.cli.main import cli

    from quantariff.builds.dbt_tuning import tune_dbt

    tune_dbt()
    # The seeds load beside the first model, and both would reach for this. See `libraries`.
    import_module("pandas")
    try:
        cli()
    except SystemExit as stop:
        sys.stdout.flush()
        # Everything is committed, and unloading the libraries one by one takes a second.
        os._exit(int(stop.code or 0))


if __name__ == "__main__":
    main()
