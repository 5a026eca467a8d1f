"""Where jobs run: in this process, in local worker processes, or on a Dask cluster."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TypeVar

from frontbench.engine import cluster, isolation, logs

Result = TypeVar("Result")


class Workers(ExitStack):
    """Started when first needed, and kept until the ``with`` block ends.

    Args:
        count: Local processes, or the jobs that a queue is asked for.
        scheduler: A Dask scheduler's address, or a YAML file that describes a job queue.
    """

    def __init__(self, count: int = 1, scheduler: str | None = None) -> None:
        super().__init__()
        self._count = count
        self._pool: Executor | None = None
        self._cluster: cluster.Runner | None = None
        if scheduler:
            self._cluster = self.enter_context(cluster.connected(scheduler, count))

    def finish(self, tasks: Sequence[Callable[[], Result]]) -> Iterator[Result]:
        """The result of each picklable task, in the order in which they finish."""
        portable = [partial(_run, task, Path.cwd(), logs.current_file()) for task in tasks]
        if self._cluster:
            yield from self._cluster(portable)
        elif self._pool or min(self._count, len(tasks)) > 1:
            yield from self._in_pool(portable)
        else:
            for task in tasks:
                yield task()

    def _in_pool(self, tasks: Sequence[Callable[[], Result]]) -> Iterator[Result]:
        self._pool = self._pool or self.enter_context(self._local_pool())
        futures = [self._pool.submit(task) for task in tasks]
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
        return ProcessPoolExecutor(self._count, context, isolation.watch_parent)


def _run(task: Callable[[], Result], folder: Path, log_file: Path | None) -> Result:
    os.chdir(folder)
    logs.configure(log_file)
    return task()
