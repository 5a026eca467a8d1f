"""Where jobs run: in this process, in local worker processes, or on a Dask cluster."""

import multiprocessing
import multiprocessing.forkserver
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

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
        self._pool = self._pool or self.enter_context(_local_pool(self._count))
        with _interrupts_deferred():
            futures = [self._pool.submit(task) for task in tasks]
        try:
            for future in as_completed(futures):
                yield future.result()
        except BrokenProcessPool:
            raise ChildProcessError(
                "a worker process died, perhaps for lack of memory. Run again with a lower --nj; "
                "finished steps are kept"
            ) from None


@contextmanager
def _local_pool(count: int) -> Iterator[Executor]:
    """Ctrl-C reaches only this process, which then stops the workers."""
    # A plain fork would copy the state of torch's threads. The server imports only once.
    context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
    context.set_forkserver_preload([name for name in sys.modules if name.startswith("frontbench.")])
    if sys.platform != "win32":
        with _handling_interrupts(signal.SIG_IGN):  # The server and its children inherit this.
            multiprocessing.forkserver.ensure_running()
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, context, isolation.watch_parent)
    try:
        yield pool
    except Exception:
        pool.shutdown(cancel_futures=True)  # The tasks that are under way may finish, and are kept.
        raise
    finally:
        if sys.exception() is not None:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
        pool.shutdown()


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """A worker whose start is cut short prints a traceback, so Ctrl-C waits for the block's end."""
    received = []
    with _handling_interrupts(lambda *_: received.append(True)):
        yield
    if received:
        signal.raise_signal(signal.SIGINT)


@contextmanager
def _handling_interrupts(handler: Any) -> Iterator[None]:
    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            restore.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, handler))
        yield


def _run(task: Callable[[], Result], folder: Path, log_file: Path | None) -> Result:
    os.chdir(folder)
    logs.configure(log_file)
    return task()
