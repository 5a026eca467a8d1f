"""Running the steps of a stage, in this process or in several."""

import logging
import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import torch
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from frontbench import logs
from frontbench.steps import Step, require

log = logging.getLogger(__name__)

#: Without a terminal to draw a bar on, progress is logged at most this often.
_SECONDS_BETWEEN_LINES = 15


@dataclass(frozen=True)
class Job:
    """A step, and the picklable function that fills its folder."""

    step: Step
    make: Callable[[Path], None]

    def run(self) -> None:
        with single_threaded():
            self.step.build(self.make)


@contextmanager
def single_threaded() -> Iterator[None]:
    """Sums depend on how threads split them, so one thread makes results repeatable."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with _thread_pools().limit(limits=1):
            yield
    finally:
        torch.set_num_threads(threads)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def run_jobs(title: str, jobs: Sequence[Job], num_workers: int) -> None:
    """Build each step that is not current. The jobs must not depend on one another."""
    require(earlier for job in jobs for earlier in job.step.inputs)
    pending = [job for job in jobs if not job.step.is_current()]
    log.info("%s: %d to make, %d up to date", title, len(pending), len(jobs) - len(pending))
    if not pending:
        return
    start = last_line = time.monotonic()
    with tqdm(total=len(pending), desc=title, disable=None, leave=False) as bar:
        for done, _ in enumerate(_finish(pending, min(num_workers, len(pending))), start=1):
            bar.update()
            if bar.disable and time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
                log.info("%s: %d of %d", title, done, len(pending))
                last_line = time.monotonic()
    log.info("%s: done in %.0f s", title, time.monotonic() - start)


def _finish(jobs: Sequence[Job], num_workers: int) -> Iterator[None]:
    """Yield once for each job that finishes."""
    if num_workers == 1:
        for job in jobs:
            job.run()
            yield
        return
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(num_workers, context, _start_worker, (logs.current_file(),)) as pool:
        try:
            for future in as_completed([pool.submit(job.run) for job in jobs]):
                future.result()
                yield
        except BrokenProcessPool:
            raise ChildProcessError(
                "a worker process died, perhaps for lack of memory. Run again with a lower --nj; "
                "finished steps are kept"
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)


def _start_worker(log_file: Path | None) -> None:
    logs.configure(log_file)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """The parent holds the folder's lock, so a worker must not write on without it."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
