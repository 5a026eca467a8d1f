"""Stage 2: the degraded copies of the test set, and the multi-condition sets."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from lhotse import MonoCut

from frontbase.errors import InputError
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.workers import Workers
from frontbench.experiment.layout import Experiment
from frontbench.noise.conditions import Condition
from frontbench.noise.generated import BABBLE
from frontbench.noise.library import Library
from frontbench.noise.scene import Scene, write_scene
from frontbench.noise.sets import DEV_MULTI, TRAIN, DataSet
from frontbench.noise.writing import write_conditions


def make_conditions(experiment: Experiment, library: Library, workers: Workers) -> None:
    jobs = [
        Job(
            replace(experiment.audio_step(data), sources=sources),
            partial(_write, experiment, data, library),
        )
        for data, sources in noise_sources(experiment, library).items()
    ]
    run_jobs("noisy conditions", jobs, workers)


def noise_sources(experiment: Experiment, library: Library) -> dict[DataSet, dict[str, str]]:
    """The sets to be mixed, with the fingerprints of their noises and rooms."""
    found: dict[DataSet, dict[str, str]] = {}
    for data in experiment.data_sets:
        if experiment.is_prepared(data):
            continue
        if isinstance(data.condition, Scene):
            found[data] = data.condition.sources(library.noise_dir)
        else:
            found[data] = {}
            for condition in experiment.drawn_from(data):
                found[data] |= library.fingerprints(condition)
    return found


def _write(experiment: Experiment, data: DataSet, library: Library, folder: Path) -> None:
    clean = experiment.cuts(DataSet(data.split, Condition()))
    seed = experiment.config.seed
    home = experiment.audio_step(data).path
    if isinstance(data.condition, Scene):
        write_scene(clean, data.condition, library.noise_dir, seed, home, folder)
    else:
        conditions = experiment.drawn_from(data)
        if any(BABBLE in condition.noises for condition in conditions):
            library = replace(library, talkers=experiment.cuts(TRAIN))
        if data.condition and data.condition.part:
            clean = _part(experiment, data, clean)
        write_conditions(
            clean,
            conditions,
            folder,
            library=library,
            seed=seed,
            home=home,
            spares_silence=data == DEV_MULTI,
        )


def _part(experiment: Experiment, data: DataSet, cuts: list[MonoCut]) -> list[MonoCut]:
    keys = set(experiment.keys(data))
    if not keys:
        raise InputError(f"{data.name}: its part has no utterance. Split the set into fewer parts.")
    return [cut for cut in cuts if cut.id in keys]
