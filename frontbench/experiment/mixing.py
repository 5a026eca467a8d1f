"""Stage 2: the noisy and filtered copies of the test set."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from frontbench.experiment.layout import DataSet, Experiment
from frontbench.jobs import Job, run_jobs
from frontbench.noise.conditions import Condition, write_condition


def make_conditions(experiment: Experiment, noise_dir: Path, num_workers: int) -> None:
    jobs = [
        Job(
            replace(experiment.audio_step(data), sources=data.condition.sources(noise_dir)),
            partial(_write, experiment, data, noise_dir),
        )
        for data in experiment.test_sets
        if not data.is_clean
    ]
    run_jobs("noisy conditions", jobs, num_workers)


def _write(experiment: Experiment, data: DataSet, noise_dir: Path, folder: Path) -> None:
    clean = experiment.cuts(DataSet(data.split, Condition()))
    home = experiment.audio_step(data).path
    write_condition(clean, data.condition, noise_dir, experiment.config.seed, home, folder)
