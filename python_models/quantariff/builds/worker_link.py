"""Starts the worker, and carries dbt's requests to it.

dbt and the fits are both mostly Python, so in one process they would share one core. This loads no
library, so that the worker can load its own while dbt does.
"""

import gc
import multiprocessing
import os
import signal
from queue import SimpleQueue
from typing import Any

# Each pipe carries one request at a time.
PIPES = 8


class WorkerError(Exception):
    """What a statement or a Python model raised in the worker."""


class WorkerLink:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        near, far = zip(*(context.Pipe() for _ in range(PIPES)), strict=True)
        self._process = context.Process(target=_work, args=[far])
        self._process.start()
        self._pipes, self._free = near, SimpleQueue[Any]()
        for near_end, far_end in zip(near, far, strict=True):
            self._free.put(near_end)
            far_end.close()

    def ask(self, request: str, *arguments: Any) -> Any:
        """Calls that method of `worker.Database`. If the worker dies, so does this process."""
        pipe = self._free.get()
        try:
            pipe.send((request, arguments))
            is_done, answer = pipe.recv()
        except (EOFError, OSError):
            self._die_likewise()
        finally:
            self._free.put(pipe)
        if not is_done:
            raise WorkerError(answer)
        return answer

    def close(self) -> None:
        """The database file is free once this returns."""
        self._process.kill()
        self._process.join()

    def _die_likewise(self) -> None:
        self._process.join()
        status = self._process.exitcode or 1
        if status < 0:
            os.kill(os.getpid(), -status)
        os._exit(abs(status))


def _work(pipes: list[Any]) -> None:
    # Ctrl-C reaches every process of the build, and the one that the user started deals with it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    from quantariff.builds.worker import serve

    serve(pipes)
