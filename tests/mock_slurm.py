"""sbatch, squeue and scancel, by the name that this file is called with.

Jobs really run, on this machine, and are killed at their walltime. The folder $MOCK_SLURM has a
file for each, which holds its process group until it ends.
"""

import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

FOLDER = Path(os.environ["MOCK_SLURM"])


def sbatch(path):
    script = Path(path).read_text()
    if "#SBATCH -p closed" in script:
        sys.exit("sbatch: error: invalid partition specified: closed")
    hours, minutes, seconds = map(int, re.search(r"-t (\d+):(\d+):(\d+)", script).groups())
    number = len(list(FOLDER.glob("*.job"))) + 1
    record = FOLDER / f"{number}.job"
    record.touch()
    print(f"Submitted batch job {number}", flush=True)
    if os.fork():
        return
    output = os.open(FOLDER / f"{number}.out", os.O_WRONLY | os.O_CREAT)
    for stream in (1, 2):
        os.dup2(output, stream)
    job = subprocess.Popen(["bash", "-c", script], start_new_session=True)
    record.write_text(str(job.pid))
    with suppress(subprocess.TimeoutExpired):
        job.wait(3600 * hours + 60 * minutes + seconds)
    scancel(number)
    record.write_text("ended")


def squeue(number):
    if (FOLDER / f"{number}.job").read_text() == "ended":
        sys.exit("slurm_load_jobs error: Invalid job id specified")
    print(number, "RUNNING")


def scancel(number):
    with suppress(ValueError, ProcessLookupError):
        os.killpg(int((FOLDER / f"{number}.job").read_text()), signal.SIGKILL)


if __name__ == "__main__":
    globals()[Path(sys.argv[0]).name](sys.argv[-1])
