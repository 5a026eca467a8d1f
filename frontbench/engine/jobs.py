"""Running the steps of a stage, whole or in parts, and in the order that their inputs ask for."""

import logging
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from frontbase.errors import InputError
from frontbench.engine import reuse
from frontbench.engine.progress import with_progress
from frontbench.engine.steps import Step, check_not_read, exclusive, require, scratch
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
        home = scratch(step.path, "parts")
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
            self._discard_parts()

    def withdraw(self) -> None:
        """Have all its work done again."""
        self.step.withdraw()
        self._discard_parts()

    def _discard_parts(self) -> None:
        for home in {part.step.path.parent for part in self.parts}:
            shutil.rmtree(home, ignore_errors=True)


#: Jobs in any order, each with the title under which the log counts it.
Plan = list[tuple[str, Job]]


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
    for job in jobs:
        if reuse.must_redo(job.step.path):
            job.step.check_replaceable()
            job.withdraw()
    pending = [job for job in jobs if not job.step.is_current()]
    log.info("%s: %d to make, %d up to date", title, len(pending), len(jobs) - len(pending))
    reuse.note(title, _paths(jobs), made=_paths(pending))
    if not pending:
        return
    for job in pending:
        job.step.check_replaceable()
    tasks = [task for job in pending for task in _unfinished(job)]
    start = time.monotonic()
    finished = (workers or Workers()).finish([task.run for task in tasks])
    list(with_progress(title, finished, len(tasks)))
    for job in pending:
        if job.parts:
            job.run()
    log.info("%s: done in %.0f s", title, time.monotonic() - start)


def _paths(jobs: Sequence[Job]) -> list[Path]:
    return [job.step.path for job in jobs]


def _unfinished(job: Job) -> list[Job]:
    """The job itself, or those of its parts that an interrupted run has not left finished."""
    if not job.parts:
        return [job]
    parts = [part for part in job.parts if not part.step.is_current()]
    reuse.note("parts of unfinished steps", _paths(job.parts), made=_paths(parts))
    for part in parts:
        shutil.rmtree(part.step.path, ignore_errors=True)
    return parts


def write_outputs(
    title: str, jobs: Sequence[Job], inputs: Iterable[Path], workers: Workers | None = None
) -> None:
    """:func:`run_jobs` for folders that the user named, from the files and folders ``inputs``."""
    inputs = list(dict.fromkeys(inputs))
    with ExitStack() as locks:
        for step in (job.step for job in jobs):
            if step.path.exists():
                check_not_read(step.path, step.command, inputs)
            if step.path.resolve() in {path.resolve() for path in inputs if path.is_dir()}:
                raise InputError(f"{step.path}: is also the input. Choose another output folder.")
            locks.enter_context(exclusive(step.path, create=False))
        run_jobs(title, jobs, workers)


def run_plan(plan: Plan, workers: Workers) -> None:
    """Run each job after those that make its inputs. A step that is listed twice is made once."""
    waiting = {job.step.path: (title, job) for title, job in plan}
    while waiting:
        ready: dict[str, list[Job]] = {}
        for title, job in waiting.values():
            if waiting.keys().isdisjoint(inputs_of([job])):
                ready.setdefault(title, []).append(job)
        assert ready, "steps cannot depend on one another in a circle"
        for title, jobs in ready.items():
            run_jobs(title, jobs, workers)
            for job in jobs:
                del waiting[job.step.path]


def inputs_of(jobs: Iterable[Job]) -> set[Path]:
    """The folders that these jobs read."""
    return {step.path for job in jobs for step in job.step.inputs}
