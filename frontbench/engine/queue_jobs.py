"""Keeping a number of jobs in a batch queue, whose walltime ends them one after another."""

import itertools
import logging
import subprocess
from typing import Any, NamedTuple

from distributed import SchedulerPlugin

from frontbase.errors import InputError

log = logging.getLogger(__name__)

#: By kind of job: how to ask after a job, and the answers that mean it has left the queue.
_STATUS = {
    "SLURMJob": (("squeue", "--noheader", "--jobs"), ("invalid job id",)),
    "SGEJob": (("qstat", "-j"), ("do not exist",)),
    "PBSJob": (("qstat",), ("unknown job id", "job has finished")),
}
_STATUS_SECONDS = 30
#: Give up when this many whole sets of jobs have ended without a worker connecting.
_FAILED_ROUNDS = 3


class Worker(NamedTuple):
    job: str
    threads: int


class _Register(SchedulerPlugin):
    """Who is connected, and who ever was. The scheduler's thread writes to it."""

    def __init__(self) -> None:
        self.workers: dict[str, Worker] = {}
        self.started: set[str] = set()

    def add_worker(self, scheduler: Any, worker: str) -> None:
        state = scheduler.workers[worker]
        job = str(state.name).split("-")[0]  # A job's several workers are NAME-0, NAME-1 and so on.
        self.workers[worker] = Worker(job, state.nthreads)
        self.started.add(job)

    def remove_worker(self, scheduler: Any, worker: str, **_: Any) -> None:
        self.workers.pop(worker, None)


class QueueJobs:
    """``count`` jobs for a dask-jobqueue cluster, whose own ``scale`` replaces none that ends."""

    def __init__(self, queue: Any, count: int) -> None:
        self._queue = queue
        self._count = count
        self._jobs: dict[str, Any] = {}
        self._names = (f"job{number}" for number in itertools.count(1))
        self._failures = 0
        self._register = _Register()
        queue.scheduler.add_plugin(self._register)

    @property
    def workers(self) -> dict[str, Worker]:
        """Those connected now, by address."""
        return self._register.workers.copy()

    @property
    def ids(self) -> list[str]:
        return [job.job_id for job in self._jobs.values()]

    def top_up(self) -> None:
        """Replace each job whose workers have come and gone."""
        started = self._register.started & self._jobs.keys()
        if started:
            self._failures = 0
        for name in sorted(started - {worker.job for worker in self.workers.values()}):
            log.info("queue job %s has ended; submitting another", self._jobs[name].job_id)
            self._cancel(name)
        while len(self._jobs) < self._count:
            name = next(self._names)
            self._jobs[name] = self._submitted(name)

    def drop_failed(self) -> None:
        """Ask the queue about the jobs that have not connected, and drop those that have left."""
        for name in sorted(self._jobs.keys() - self._register.started):
            job = self._jobs[name]
            if not _has_left(job):
                continue
            log.warning("queue job %s ended before its worker connected", job.job_id)
            self._cancel(name)
            self._failures += 1
            if self._failures >= _FAILED_ROUNDS * self._count:
                raise ChildProcessError(
                    f"{self._failures} queue jobs in a row ended before a worker connected. See "
                    f"the output of job {job.job_id}: its node must have this installation, and "
                    f"reach {self._address}"
                )

    def close(self) -> None:
        for name in list(self._jobs):
            self._cancel(name)

    @property
    def _address(self) -> str:
        return self._queue.scheduler.contact_address or self._queue.scheduler_address

    def _submitted(self, name: str) -> Any:
        job = self._queue.job_cls(self._address, name=name, **self._queue.new_spec["options"])
        try:
            self._queue.sync(job.start)
        except FileNotFoundError:
            raise InputError(
                f"there is no {job.submit_command} here. Run on a machine that can submit jobs, "
                "or correct queue_type."
            ) from None
        except (RuntimeError, ValueError) as error:
            reason = " ".join(str(error).split("stderr:")[-1].split())
            raise InputError(
                f"{job.submit_command} refused a job ({reason}). Correct the queue's YAML file; "
                "finished steps are kept."
            ) from None
        return job

    def _cancel(self, name: str) -> None:
        self._queue.sync(self._jobs.pop(name).close)


def _has_left(job: Any) -> bool:
    """False if the queue does not say, so that a busy queue is not sent more jobs."""
    command, signs = _STATUS[type(job).__name__]
    try:
        answer = subprocess.run(
            [*command, job.job_id], capture_output=True, text=True, timeout=_STATUS_SECONDS
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    text = (answer.stdout + answer.stderr).strip().lower()
    is_unlisted = answer.returncode == 0 and not text
    return is_unlisted or any(sign in text for sign in signs)
