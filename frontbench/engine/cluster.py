"""Dask clusters. Workers need this package, and the same paths to the data and the results."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from frontends.errors import InputError, blame, optional_module, unknown
from frontends.textfile import read_yaml

_QUEUES = {"slurm": "SLURMCluster", "sge": "SGECluster", "pbs": "PBSCluster"}
_TIMEOUT_SECONDS = 15


def job_queue(path: Path) -> Any:
    """The dask-jobqueue cluster of a YAML file: ``queue_type``, then that cluster's arguments."""
    options = read_yaml(path)
    with blame(path):
        kind = str(options.pop("queue_type", "")).lower()
        if kind not in _QUEUES:
            raise unknown("queue_type", kind, _QUEUES)
        cluster_type = getattr(optional_module("dask_jobqueue", "dask"), _QUEUES[kind])
        try:
            return cluster_type(**{"cores": 1, "processes": options.get("cores", 1)} | options)
        except (TypeError, ValueError) as error:
            reason = str(error).strip().split("\n")[0]
            raise InputError(f"{reason} See dask-jobqueue's {_QUEUES[kind]}.") from None


@contextmanager
def executor(scheduler: str, jobs: int) -> Iterator[Executor]:
    """Connect to a scheduler's address, or submit ``jobs`` jobs to the queue of a YAML file."""
    distributed = optional_module("distributed", "dask")
    with ExitStack() as stack:
        target = scheduler
        if scheduler.lower().endswith((".yaml", ".yml")):
            queue = target = stack.enter_context(job_queue(Path(scheduler)))
            queue.scale(jobs=jobs)
        try:
            client = stack.enter_context(distributed.Client(target, timeout=_TIMEOUT_SECONDS))
        except (OSError, ValueError):
            raise InputError(
                f"no Dask scheduler answers at {scheduler}. Start one with 'dask scheduler', and "
                "give the address that it prints."
            ) from None
        try:
            yield client.get_executor(pure=False)
        except distributed.KilledWorker:
            raise ChildProcessError(
                "a job killed several workers, perhaps for lack of memory. Give them more; "
                "finished steps are kept"
            ) from None
