"""Where jobs run: in this process, in local worker processes, or on a Dask cluster."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TypeVar

from frontbench.engine import cluster, logs

#: A job changes settings of its whole process, so a Dask worker's threads take turns.
_ONE_AT_A_TIME = threading.Lock()

Result = TypeVar("Result")


class Workers(ExitStack):
    """Started when first needed, and kept until the ``with`` block ends.

    Args:
        count: Local processes, or the jobs that a queue is asked for.
        scheduler: A Dask scheduler's address, or a YAML file that describes a job queue.
    """

    def __init__(self, count: int = 1, scheduler: str | None = None) -> None:
        super().__init__()
        self._count, self._executor = count, None
        if scheduler:
            self._executor = self.enter_context(cluster.executor(scheduler, count))

    def finish(self, tasks: Sequence[Callable[[], Result]]) -> Iterator[Result]:
        """The result of each picklable task, in the order in which they finish."""
        if self._executor is None and min(self._count, len(tasks)) <= 1:
            for task in tasks:
                yield task()
            return
        self._executor = self._executor or self.enter_context(self._local_pool())
        folder, log_file = Path.cwd(), logs.current_file()
        futures = [self._executor.submit(partial(_run, task, folder, log_file)) for task in tasks]
        try:
            for future in as_completed(futures):
                yield future.result()
        except BrokenProcessPool:
            raise ChildProcessError(
                "a worker process died, perhaps for lack of memory. Run again with a lower --nj; "
                "finished steps are kept"
            ) from None
        finally:
            for future in futures:
                future.cancel()

    def _local_pool(self) -> Executor:
        # A plain fork would copy the state of torch's threads. The server imports only once.
        context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
        context.set_forkserver_preload(
            [name for name in sys.modules if name.startswith("frontbench.")]
        )
        return ProcessPoolExecutor(self._count, context, _watch_parent)


def _run(task: Callable[[], Result], folder: Path, log_file: Path | None) -> Result:
    with _ONE_AT_A_TIME:
        os.chdir(folder)
        logs.configure(log_file)
        return task()


def _watch_parent() -> None:
    """The parent holds the folder's lock, so a worker must not write on without it."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
