"""Dask clusters. Workers need this package, and the same paths to the data and the results."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from frontbase.errors import InputError, blame, optional_module, unknown
from frontbase.textfile import read_yaml

_QUEUES = {"slurm": "SLURMCluster", "sge": "SGECluster", "pbs": "PBSCluster"}
_TIMEOUT_SECONDS = 15

#: From picklable tasks to their results, in the order in which they finish.
Runner = Callable[[Sequence[Callable[[], Any]]], Iterable[Any]]


def job_queue(path: Path) -> Any:
    """The dask-jobqueue cluster of a YAML file: ``queue_type``, then that cluster's arguments."""
    options = read_yaml(path)
    with blame(path):
        kind = str(options.pop("queue_type", "")).lower()
        options.pop("n_workers", None)  # --nj sets that.
        if kind not in _QUEUES:
            raise unknown("queue_type", kind, _QUEUES)
        cluster_type = getattr(optional_module("dask_jobqueue", "dask"), _QUEUES[kind])
        try:
            return cluster_type(**{"cores": 1, "processes": options.get("cores", 1)} | options)
        except (TypeError, ValueError) as error:
            reason = str(error).strip().split("\n")[0]
            raise InputError(f"{reason} See dask-jobqueue's {_QUEUES[kind]}.") from None


@contextmanager
def connected(scheduler: str, count: int) -> Iterator[Runner]:
    """To a scheduler's address, or to ``count`` jobs in the queue of a YAML file."""
    distributed = optional_module("distributed", "dask")
    from frontbench.engine import dispatch, queue_jobs

    if scheduler.lower().endswith((".yaml", ".yml")):
        with (
            job_queue(Path(scheduler)) as queue,
            distributed.Client(queue) as client,
            closing(queue_jobs.QueueJobs(queue, count)) as jobs,
        ):
            yield partial(dispatch.QueueRun, client, jobs)
        return
    try:
        client = distributed.Client(scheduler, timeout=_TIMEOUT_SECONDS)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {scheduler}. Start one with 'dask scheduler', and "
            "give the address that it prints."
        ) from None
    with client:
        yield partial(dispatch.on_scheduler, client)
