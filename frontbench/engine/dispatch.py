"""Handing tasks to a Dask cluster, so that a run ends or says what it waits for."""

import logging
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Any

import distributed

from frontbench.engine import isolation
from frontbench.engine.queue_jobs import QueueJobs

log = logging.getLogger(__name__)

Task = Callable[[], Any]

POLL_SECONDS = 0.5
FIRST_NOTICE_SECONDS = 30.0
_LONGEST_SILENCE_SECONDS = 600.0
#: A task that this many new jobs could not finish does not fit the walltime.
_WHOLE_JOBS = 2


class _Idleness:
    """Times a wait for workers. Notices are due at doubling intervals."""

    def __init__(self) -> None:
        self.end()

    def end(self) -> None:
        self._start = time.monotonic()
        self._due = FIRST_NOTICE_SECONDS

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def is_notice_due(self) -> bool:
        if self.seconds < self._due:
            return False
        self._due += min(self._due, _LONGEST_SILENCE_SECONDS)
        return True


def on_scheduler(client: distributed.Client, tasks: Sequence[Task]) -> Iterator[Any]:
    """The tasks' results as they finish, from a scheduler that minds its own workers."""
    executor = client.get_executor(pure=False)
    pending = {isolation.submit(executor, task) for task in tasks}
    idleness = _Idleness()
    try:
        while pending:
            done, pending = wait(pending, POLL_SECONDS, FIRST_COMPLETED)
            yield from map(isolation.result, done)
            if done or client.nthreads():
                idleness.end()
            elif idleness.is_notice_due():
                log.warning(
                    "no worker for %.0f s. Start one with 'dask worker %s'.",
                    idleness.seconds,
                    client.scheduler.address,
                )
    except distributed.KilledWorker:
        raise ChildProcessError(
            "several workers died during the same task. Their logs say why: give them more time "
            "or memory; finished steps are kept"
        ) from None
    finally:
        for future in pending:
            future.cancel()


@dataclass
class _Ticket:
    """A task and its latest attempt.

    Attributes:
        losses: How often its worker has gone. After the first time it takes only new workers.
    """

    task: Task
    losses: int = 0
    worker: str = ""
    start: float = 0.0


class QueueRun:
    """Tasks on a queue's jobs.

    Each task is given to one free worker by name. Dask's own scheduling would count a job's normal
    end against all the tasks that were lined up there.
    """

    def __init__(self, client: distributed.Client, jobs: QueueJobs, tasks: Sequence[Task]) -> None:
        self._client = client
        self._jobs = jobs
        self._waiting = deque(map(_Ticket, tasks))
        self._interrupted: deque[_Ticket] = deque()
        self._running: dict[Future[bytes], _Ticket] = {}
        self._known = set(jobs.workers)
        self._idleness = _Idleness()

    def __iter__(self) -> Iterator[Any]:
        """The results as they finish."""
        try:
            while self._waiting or self._interrupted or self._running:
                self._take_back_lost()
                self._jobs.top_up()
                self._hand_out()
                yield from self._collect()
        finally:
            for future in self._running:
                future.cancel()

    def _take_back_lost(self) -> None:
        workers = self._jobs.workers
        for future, ticket in list(self._running.items()):
            if ticket.worker in workers or not future.cancel():
                continue
            del self._running[future]
            ticket.losses += 1
            if ticket.losses > _WHOLE_JOBS:
                raise ChildProcessError(
                    f"one task does not fit a queue job: {_WHOLE_JOBS} new jobs ended while they "
                    f"ran it alone, the last after {time.monotonic() - ticket.start:.0f} s. Raise "
                    "walltime in the queue's YAML file, or memory if they ended before it; "
                    "finished steps are kept"
                )
            self._interrupted.append(ticket)

    def _hand_out(self) -> None:
        busy = Counter(ticket.worker for ticket in self._running.values())
        for address, worker in self._jobs.workers.items():
            is_new = address not in self._known
            self._known.add(address)
            for _ in range(worker.threads - busy[address]):
                line = self._interrupted if is_new and self._interrupted else self._waiting
                if line:
                    self._start(line.popleft(), address)

    def _start(self, ticket: _Ticket, address: str) -> None:
        ticket.worker = address
        ticket.start = time.monotonic()
        executor = self._client.get_executor(pure=False, workers=[address])
        self._running[isolation.submit(executor, ticket.task)] = ticket

    def _collect(self) -> Iterator[Any]:
        if not self._running:
            self._wait_for_worker()
            return
        done, _ = wait(self._running, POLL_SECONDS, FIRST_COMPLETED)
        for future in done:
            del self._running[future]
            yield isolation.result(future)
        self._idleness.end()

    def _wait_for_worker(self) -> None:
        time.sleep(POLL_SECONDS)
        if self._idleness.is_notice_due():
            log.warning(
                "no worker for %.0f s. Waiting for the queue to start job %s.",
                self._idleness.seconds,
                " or ".join(self._jobs.ids[-3:]),
            )
            self._jobs.drop_failed()
