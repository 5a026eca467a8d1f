"""Killed runs, full disks, rival runs and lost workers."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

from frontbench.engine.cluster import job_queue
from frontbench.engine.steps import exclusive
from frontends import InputError
from support import compare, compare_arguments, read_results
from tones import write

#: Forks a run for each folder named in its first argument, which dies by SIGKILL once it has
#: written the files of a step there. Each takes up the work of the last.
KILLER = """
import os, signal, sys
import frontbench.cli.compare
from frontbench.cli import main
from frontbench.engine.steps import Step

write_record = Step._write_record
for doomed in sys.argv.pop(1).split(","):
    def dying(step, folder):
        if doomed in step.path.parts[-6:]:
            os.kill(os.getpid(), signal.SIGKILL)
        write_record(step, folder)

    if os.fork() == 0:
        Step._write_record = dying
        main()
    print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
"""
#: No file may grow past a size, which fails a write just as a full disk does.
LIMITED = """
import resource, sys
from frontbench.cli import main

resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv.pop(1)), resource.RLIM_INFINITY))
main()
"""
#: plain-mfcc, but the first worker to get the noisy test set dies in the middle of it.
MORTAL = """
import multiprocessing, os, signal
from pathlib import Path
import frontends

class Mortal(type(frontends.create("plain-mfcc"))):
    def extract(self, samples, sampling_rate):
        worker, mark = multiprocessing.parent_process(), Path(__file__ + ".died")
        if worker and samples.std() > 0.15 and not mark.exists():
            mark.touch()
            os.kill(worker.pid, signal.SIGKILL)
            os.kill(os.getpid(), signal.SIGKILL)
        return super().extract(samples, sampling_rate)
"""
SLOW = """
import multiprocessing, pathlib, time

def hear(samples, rate):
    if multiprocessing.parent_process():
        pathlib.Path("busy").touch()
        time.sleep(3600)
    return ""
"""


def python(code, *arguments):
    command = [sys.executable, "-B", "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


def test_a_run_that_is_killed_in_every_stage_resumes(home, tmp_path):
    folders = "data,conditions,align,psil,models,decode,scores,report"
    result = python(KILLER, folders, *compare_arguments(home, tmp_path))
    assert exit_codes(result.stdout) == [-signal.SIGKILL] * 8, result.stderr
    assert not (tmp_path / "report").exists()
    assert compare(home, tmp_path) == read_results(home / "exp")
    assert not list(tmp_path.rglob("*.partial"))


def exit_codes(output):
    return [int(line) for line in output.splitlines() if line.lstrip("-").isdigit()]


@pytest.mark.parametrize("lost", ["data", "features", "models"])
def test_a_full_disk_gets_one_message_and_the_run_resumes(home, tmp_path, lost):
    exp = shutil.copytree(home / "exp", tmp_path / "exp")
    for name in (lost, "log", "report"):
        shutil.rmtree(exp / name)
    result = python(LIMITED, 20_000, *compare_arguments(home, exp))
    assert result.returncode == 1
    assert "free space" in result.stderr
    assert "Traceback" not in result.stderr
    assert compare(home, exp) == read_results(home / "exp")


def test_ctrl_c_stops_several_workers_without_a_traceback(home, tmp_path):
    write(tmp_path / "slow.py", SLOW)
    arguments = compare_arguments(home, "exp", "--recognizer=slow:hear", "--frontends=none")
    unwanted = ("--train", "--lexicon", "--config")
    kept = [own for own in arguments if not own.startswith(unwanted)]
    command = [sys.executable, "-m", "frontbench", *kept, "--nj=3"]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as run:
        while run.poll() is None and not (tmp_path / "busy").exists():
            time.sleep(0.05)
        os.killpg(run.pid, signal.SIGINT)
        # The pipe ends only when every worker has gone, which left alone takes an hour.
        _, said = run.communicate(timeout=300)
    assert said.endswith("Aborted!\n")
    assert "Traceback" not in said


def test_a_second_run_is_kept_out(home, tmp_path):
    with exclusive(tmp_path), pytest.raises(InputError, match="another run"):
        compare(home, tmp_path)
    assert not list(tmp_path.glob("[!.]*"))


def test_dask_gives_the_local_results_though_a_worker_is_killed(home, tmp_path, monkeypatch):
    from distributed import LocalCluster

    write(tmp_path / "mortal.py", MORTAL)
    monkeypatch.syspath_prepend(tmp_path)
    place = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with LocalCluster(n_workers=2, threads_per_worker=1, **place) as cluster:
        options = ["--scheduler", cluster.scheduler_address, "--frontends", "mortal:Mortal,psil"]
        assert compare(home, tmp_path / "exp", *options) == read_results(home / "exp")
    assert (tmp_path / "mortal.py.died").exists()


@pytest.mark.parametrize(("kind", "line"), [("slurm", "#SBATCH"), ("SGE", "#$"), ("pbs", "#PBS")])
def test_a_job_queues_file_makes_that_queues_script(tmp_path, kind, line):
    text = f"queue_type: {kind}\nqueue: short\nmemory: 4GB\n"
    text += "scheduler_options: {host: 127.0.0.1, dashboard_address: '127.0.0.1:0'}\n"
    with job_queue(write(tmp_path / "queue.yaml", text)) as queue:
        assert any(x.startswith(line) and "short" in x for x in queue.job_script().splitlines())
