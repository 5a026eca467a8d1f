"""Stage 2: the noisy and filtered copies of the test set, and the multi-condition training set."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.workers import Workers
from frontbench.experiment.layout import Experiment
from frontbench.noise.conditions import Condition
from frontbench.noise.scene import Scene, write_scene
from frontbench.noise.sets import DataSet
from frontbench.noise.writing import write_conditions


def make_conditions(experiment: Experiment, noise_dir: Path, workers: Workers) -> None:
    jobs = [
        Job(
            replace(experiment.audio_step(data), sources=sources),
            partial(_write, experiment, data, noise_dir),
        )
        for data, sources in noise_sources(experiment, noise_dir).items()
    ]
    run_jobs("noisy conditions", jobs, workers)


def noise_sources(experiment: Experiment, noise_dir: Path) -> dict[DataSet, dict[str, str]]:
    """The sets to be mixed, with the fingerprints of their noises."""
    found: dict[DataSet, dict[str, str]] = {}
    for data in experiment.data_sets:
        if not experiment.is_prepared(data):
            found[data] = {}
            for condition in (
                [data.condition] if data.condition else experiment.config.training_conditions()
            ):
                found[data] |= condition.sources(noise_dir)
    return found


def _write(experiment: Experiment, data: DataSet, noise_dir: Path, folder: Path) -> None:
    config, clean = experiment.config, experiment.cuts(DataSet(data.split, Condition()))
    place = (noise_dir, config.seed, experiment.audio_step(data).path, folder)
    if isinstance(data.condition, Scene):
        write_scene(clean, data.condition, *place)
    else:
        conditions = [data.condition] if data.condition else config.training_conditions()
        write_conditions(clean, conditions, *place)
