"""dbt's own command line, in a process that does not outlive the build that started it."""

import gc
import os
import sys
import threading
from contextlib import closing, nullcontext

from quantariff.builds.worker_link import WorkerLink
from quantariff.common.layout import PARENT_LOCK_VARIABLE, PATCHES_VARIABLE


def _exit_when_orphaned(parent_lock: str) -> None:
    from filelock import FileLock

    # The system frees the lock when its holder dies. Waiting on a pipe instead can hang an import
    # of NumPy on Windows.
    with FileLock(parent_lock).acquire(poll_interval=0.2):
        os._exit(1)


def _run_dbt(patches: list[str], link: WorkerLink | None) -> None:
    # dbt makes millions of small objects that stay, and collecting among them takes seconds.
    gc.set_threshold(2_000_000, 20, 20)
    from dbt.cli.main import cli

    if parent_lock := os.environ.get(PARENT_LOCK_VARIABLE):
        threading.Thread(target=_exit_when_orphaned, args=[parent_lock], daemon=True).start()
    if patches:
        from quantariff.builds.dbt_tuning import tune_dbt

        tune_dbt(patches, link)
    cli()


def main() -> None:
    patches = os.environ.get(PATCHES_VARIABLE, "").split()
    try:
        with closing(WorkerLink()) if "worker" in patches else nullcontext() as link:
            _run_dbt(patches, link)
    except SystemExit as stop:
        sys.stdout.flush()
        # Everything is committed, and unloading the libraries one by one takes a second.
        os._exit(int(stop.code or 0))


if __name__ == "__main__":
    main()
