"""Running a Dask worker's tasks in a child process.

A native call that holds the GIL, as kaldifst's do for minutes, would silence the worker's
heartbeat, and Dask would take it for dead. Tasks and results pass through the worker as bytes, and
this module imports only the standard library, so the worker itself stays small.
"""

import multiprocessing
import os
import pickle
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

_ATTEMPTS = 3
#: Each of a worker's threads has a child, which it keeps from task to task.
_own = threading.local()


def submit(executor: Executor, task: Callable[[], Any]) -> Future[bytes]:
    with warnings.catch_warnings():
        # A task may carry a model of some megabytes, and a user can do nothing about that.
        warnings.filterwarnings("ignore", "Sending large graph")
        return executor.submit(_in_child, pickle.dumps(task))


def result(future: Future[bytes]) -> Any:
    return pickle.loads(future.result())


def watch_parent() -> None:
    """End this process with its parent, since another may then be given the same folder."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


def _in_child(task: bytes) -> bytes:
    for _ in range(_ATTEMPTS):
        try:
            return _child().submit(_run, task).result()
        except BrokenProcessPool:
            del _own.child
    raise ChildProcessError(
        f"a task's process died {_ATTEMPTS} times, perhaps for lack of memory. Give the workers "
        "more; finished steps are kept"
    )


def _child() -> Executor:
    if not hasattr(_own, "child"):
        # Dask makes its workers daemons, which may have no children lest those outlive them.
        multiprocessing.current_process().daemon = False
        _own.child = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), watch_parent)
    return _own.child


def _run(task: bytes) -> bytes:
    return pickle.dumps(pickle.loads(task)())
