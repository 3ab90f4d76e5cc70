"""dbt's own command line, in a process that does not outlive the build that started it."""

import gc
import os
import sys
import threading
from contextlib import closing
from pathlib import Path

from quantariff.builds.worker_link import WorkerLink
from quantariff.common.layout import PARENT_LOCK_VARIABLE, TEMPLATES_VARIABLE


def _exit_when_orphaned(parent_lock: str) -> None:
    from filelock import FileLock

    # The system frees the lock when its holder dies. Waiting on a pipe instead can hang an import
    # of NumPy on Windows.
    with FileLock(parent_lock).acquire(poll_interval=0.2):
        os._exit(1)


def _run_dbt(link: WorkerLink) -> None:
    # dbt makes millions of small objects that stay, and collecting among them takes seconds.
    gc.set_threshold(2_000_000, 20, 20)
    from dbt.cli.main import cli

    from quantariff.builds.dbt_tuning import tune_dbt

    if parent_lock := os.environ.get(PARENT_LOCK_VARIABLE):
        threading.Thread(target=_exit_when_orphaned, args=[parent_lock], daemon=True).start()
    templates = os.environ.get(TEMPLATES_VARIABLE)
    tune_dbt(link, Path(templates) if templates else None)
    cli()


def main() -> None:
    try:
        with closing(WorkerLink()) as link:
            _run_dbt(link)
    except SystemExit as stop:
        sys.stdout.flush()
        # Everything is committed, and unloading the libraries one by one takes a second.
        os._exit(int(stop.code or 0))


if __name__ == "__main__":
    main()
