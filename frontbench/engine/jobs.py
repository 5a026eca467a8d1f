"""Running the steps of a stage, whole or in parts."""

import logging
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from frontbench.engine.progress import with_progress
from frontbench.engine.steps import Step, require
from frontbench.engine.workers import Workers
from frontends.dsp.threads import one_torch_thread, thread_pools

log = logging.getLogger(__name__)

Item = TypeVar("Item")
Maker = Callable[[Path], None]


@dataclass(frozen=True)
class Job:
    """A step, the picklable function that fills its folder, and the jobs whose work that joins."""

    step: Step
    make: Maker
    parts: tuple["Job", ...] = ()

    @classmethod
    def in_parts(
        cls, step: Step, makers: Sequence[Maker], join: Callable[[list[Path], Path], None]
    ) -> "Job":
        """Each maker fills a folder of its own, in parallel; ``join`` gets those folders."""
        home = step.path.with_name(f".{step.path.name}.parts")
        settings = {**step.settings, "(part of)": len(makers)}
        parts = tuple(
            cls(replace(step, path=home / str(index), settings=settings), make)
            for index, make in enumerate(makers)
        )
        return cls(step, partial(join, [part.step.path for part in parts]), parts)

    def run(self) -> None:
        with single_threaded():
            self.step.build(self.make)
        if self.parts:
            shutil.rmtree(self.parts[0].step.path.parent)


def shards(items: Sequence[Item], sizes: Sequence[float], limit: float) -> list[list[Item]]:
    """Runs of ``items`` of about equal size, as few as keep to ``limit`` on average.

    They depend on the data alone, so results cannot depend on the number of workers.
    """
    total = sum(sizes)
    count, start = max(1, -int(-total // limit)), 0.0
    groups: list[list[Item]] = [[] for _ in range(count)]
    for item, size in zip(items, sizes, strict=True):
        groups[min(int(count * start / (total or 1)), count - 1)].append(item)
        start += size
    return [group for group in groups if group]


@contextmanager
def single_threaded() -> Iterator[None]:
    """Sums depend on how threads split them, so one thread makes results repeatable."""
    with one_torch_thread(), thread_pools().limit(limits=1):
        yield


def run_jobs(title: str, jobs: Sequence[Job], workers: Workers | None = None) -> None:
    """Build each step that is not current. The jobs must not depend on one another."""
    require(earlier for job in jobs for earlier in job.step.inputs)
    pending = [job for job in jobs if not job.step.is_current()]
    log.info("%s: %d to make, %d up to date", title, len(pending), len(jobs) - len(pending))
    if not pending:
        return
    tasks = [part for job in pending for part in job.parts or [job] if not part.step.is_current()]
    start = time.monotonic()
    finished = (workers or Workers()).finish([task.run for task in tasks])
    list(with_progress(title, finished, len(tasks)))
    for job in pending:
        if job.parts:
            job.run()
    log.info("%s: done in %.0f s", title, time.monotonic() - start)
