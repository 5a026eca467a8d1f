"""Real Dask workers on this machine, under a scheduler of their own and under a mock queue."""

import os
import sys
import threading
from functools import partial
from pathlib import Path

import pytest
from distributed import LocalCluster
from queue_tasks import die, hold_the_gil, outlast_jobs

from frontbench.engine import cluster, dispatch, logs
from frontends import InputError

TESTS = Path(__file__).parents[1]
LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
#: Long enough for a worker to start on a busy machine.
WALLTIME = "00:00:12"


@pytest.fixture(autouse=True)
def quick_notices(monkeypatch):
    monkeypatch.setattr(dispatch, "FIRST_NOTICE_SECONDS", 0.2)
    logs.configure()


@pytest.fixture
def slurm(tmp_path, monkeypatch):
    """Runs tasks on a mock queue, with further lines for its YAML file."""
    program = f"#!{sys.executable}\n" + (TESTS / "mock_slurm.py").read_text()
    for name in ("sbatch", "squeue", "scancel"):
        (tmp_path / name).write_text(program)
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(TESTS), prepend=os.pathsep)
    monkeypatch.setenv("MOCK_SLURM", str(tmp_path))

    def run(tasks, count, *lines):
        settings = [
            "queue_type: slurm",
            "memory: 2GB",
            f"walltime: '{WALLTIME}'",
            f"local_directory: {tmp_path}",
            f"scheduler_options: {LOCAL}",
            "worker_extra_args: [--host, 127.0.0.1, --no-dashboard]",
        ]
        (tmp_path / "queue.yaml").write_text("\n".join([*settings, *lines]))
        with cluster.connected(str(tmp_path / "queue.yaml"), count) as runner:
            return sorted(runner(tasks))

    return run


def test_jobs_that_reach_their_walltime_mid_task_are_replaced(slurm, tmp_path, capsys):
    interruptions = {"a": 1, "b": 1, "c": 0, "d": 0, "e": 0}
    tasks = [partial(outlast_jobs, tmp_path / name, n) for name, n in interruptions.items()]
    assert slurm(tasks, 2) == list(interruptions)
    assert [(tmp_path / name).read_text() for name in "ab"] == ["xx", "xx"]
    assert "has ended; submitting another" in capsys.readouterr().err


def test_a_task_that_cannot_fit_the_walltime_stops_the_run(slurm, tmp_path):
    with pytest.raises(ChildProcessError, match=r"does not fit a queue job.*Raise walltime"):
        slurm([partial(outlast_jobs, tmp_path / "a", 100)], 1)
    assert len(list(tmp_path.glob("*.job"))) == 3


def test_jobs_that_fail_at_once_stop_the_run(slurm, capsys):
    with pytest.raises(ChildProcessError, match="3 queue jobs in a row ended before"):
        slurm([int], 1, "job_script_prologue: [exit 1]")
    assert "Waiting for the queue to start job 1." in capsys.readouterr().err


def test_a_refused_job_gives_the_queues_reason(slurm):
    with pytest.raises(InputError, match=r"sbatch refused a job .*invalid partition"):
        slurm([int], 1, "queue: closed")


def test_a_missing_submit_command_is_named(slurm, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path / "nowhere"))
    with pytest.raises(InputError, match="there is no sbatch here"):
        slurm([int], 1)


def local_cluster(folder, count, **scheduler):
    options = {"threads_per_worker": 1, "local_directory": folder, "scheduler_kwargs": scheduler}
    return LocalCluster(n_workers=count, **options, **LOCAL)


def test_a_call_that_holds_the_gil_leaves_the_heartbeat_going(tmp_path):
    with (
        local_cluster(tmp_path, 1, worker_ttl="3s") as own,
        cluster.connected(own.scheduler_address, 1) as runner,
    ):
        assert list(runner([partial(hold_the_gil, tmp_path / "a", 10)])) == ["a"]
    assert (tmp_path / "a").read_text() == "x"


def test_a_task_whose_process_dies_is_tried_three_times(tmp_path):
    with local_cluster(tmp_path, 1) as own, cluster.connected(own.scheduler_address, 1) as runner:
        assert list(runner([partial(die, tmp_path / "a", 2)])) == ["a"]
        with pytest.raises(ChildProcessError, match="died 3 times, perhaps for lack of memory"):
            list(runner([partial(die, tmp_path / "b", 3)]))


def test_a_scheduler_without_workers_is_reported_and_waited_for(tmp_path, capsys):
    with local_cluster(tmp_path, 0) as own, cluster.connected(own.scheduler_address, 1) as runner:
        threading.Timer(2, own.scale, [1]).start()
        assert list(runner([int])) == [0]
    assert "Start one with 'dask worker tcp://127.0.0.1:" in capsys.readouterr().err


@pytest.mark.filterwarnings("error:Sending large graph")
def test_a_task_may_carry_a_large_model(tmp_path):
    with local_cluster(tmp_path, 1) as own, cluster.connected(own.scheduler_address, 1) as runner:
        assert list(runner([partial(len, bytes(12_000_000))])) == [12_000_000]
