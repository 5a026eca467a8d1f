"""Choosing the point of a back-end's grid that does best on development speech."""

import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import scipy

from frontbench.backends.base import Backend, Setting
from frontbench.backends.systems import System
from frontbench.engine.jobs import Job
from frontbench.engine.steps import Step
from frontbench.experiment.layout import WEIGHTS, Experiment
from frontbench.experiment.scores import scored_pairs
from frontbench.noise.sets import DataSet
from frontbench.scoring.decisions import cautious_choice, cross_validated
from frontbench.scoring.errors import Errors

log = logging.getLogger(__name__)

_COUNTS = "counts.json"
_LINES = "wer.txt"
_HELD_OUT = "held_out.json"


def tuning_job(
    experiment: Experiment, system: System, step: Step, groups: Sequence[list[str]]
) -> Job:
    """``groups`` split the development utterances among the job's parts."""
    if not experiment.tuning_sets(system):
        return Job(step, partial(_write_choice, {}))
    if orthography := experiment.backend(system).orthography():
        # As a probe, which a folder of release 0.2.0 may lack without being decoded again.
        step = replace(step, probes={**step.probes, "normalizer": orthography.normalizer})
    makers = [
        partial(_try, experiment, system, data, keys)
        for data in experiment.tuning_sets(system)
        for keys in groups
    ]
    return Job.in_parts(step, makers, partial(_choose, experiment, system, groups))


def best_cell(wers: np.ndarray) -> tuple[int, ...]:
    """The best cell of a grid after averaging with its neighbours.

    A small dev set gives a ragged surface, whose very lowest point is mostly luck.
    """
    smooth = scipy.ndimage.gaussian_filter(wers, sigma=0.8, mode="nearest")
    return tuple(int(index) for index in np.unravel_index(smooth.argmin(), wers.shape))


def _points(grid: Mapping[str, Sequence[float]]) -> list[dict[str, float]]:
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def _try(
    experiment: Experiment, system: System, data: DataSet, keys: list[str], folder: Path
) -> None:
    backend = experiment.backend(system)
    transcripts = experiment.transcripts(data.split)
    said = {key: transcripts[key] for key in keys}
    counts = []
    for found in backend.recognise(system, data, keys, _points(backend.grid(system))):
        pairs = scored_pairs(experiment, system, said, {key: found[key].words for key in keys})
        counts.append(Errors.count(*zip(*pairs.values(), strict=True)).table)
    (folder / _COUNTS).write_text(json.dumps(np.array(counts).tolist()), encoding="utf-8")


def _choose(
    experiment: Experiment,
    system: System,
    groups: Sequence[list[str]],
    parts: list[Path],
    folder: Path,
) -> None:
    backend = experiment.backend(system)
    grid = backend.grid(system)
    counts = np.concatenate([json.loads((part / _COUNTS).read_bytes()) for part in parts], axis=2)
    trials = [Errors(*table) for table in counts]
    lines = [
        f"{errors.kaldi_line(experiment.measure)} {_described(point, backend.axis_names)}\n"
        for errors, point in zip(trials, _points(grid), strict=True)
    ]
    (folder / _LINES).write_text("".join(lines), encoding="utf-8")

    wers = np.reshape([errors.wer for errors in trials], [len(axis) for axis in grid.values()])
    cell = best_cell(wers)
    if (start := backend.start(system)) is not None:
        keys = [key for group in groups for key in group]
        # An utterance's clean and degraded copies are one unit.
        by_utterance = counts.reshape(len(counts), 4, -1, len(keys)).sum(axis=2)
        units = [Errors(*table) for table in by_utterance]
        cell = (cautious_choice(units, start),)
        held_out = _held_out_choices(experiment, keys, units, start)
        settings = {key: _points(grid)[index] for key, index in held_out.items()}
        (folder / _HELD_OUT).write_text(json.dumps(settings), encoding="utf-8")
    best = {axis: grid[axis][index] for axis, index in zip(grid, cell, strict=True)}
    _write_choice(best | {"dev_wer": round(wers[cell], 2)}, folder)
    log.info(
        "%s: %s, %.2f%% errors on dev",
        system.name,
        _described(best, backend.axis_names),
        wers[cell],
    )

    for axis in open_edges(backend, system, best):
        log.warning(
            "%s: the best %s, %g, is at the edge of those tried. Widen the config's tuning grid",
            *(system.name, backend.axis_names[axis], best[axis]),
        )


def _held_out_choices(
    experiment: Experiment, keys: Sequence[str], trials: Sequence[Errors], start: int
) -> dict[str, int]:
    """For each test utterance whose speaker tuning has heard, the choice made without that one."""
    dev, test = experiment.speakers("dev"), experiment.speakers(experiment.config.evaluate)
    if len(set(dev.values())) == 1:
        dev, test = ({key: key for key in speakers} for speakers in (dev, test))
    choices = cross_validated(trials, start, [dev[key] for key in keys])
    return {key: choices[owner] for key, owner in test.items() if owner in choices}


def settings_for(experiment: Experiment, system: System, keys: Sequence[str]) -> dict[str, Setting]:
    """The tuned setting at which each of some utterances is recognised."""
    path = experiment.tuning_step(system).path / _HELD_OUT
    held_out = json.loads(path.read_bytes()) if path.exists() else {}
    tuned = experiment.tuned(system)
    return {key: held_out.get(key, tuned) for key in keys}


def open_edges(backend: Backend, system: System, best: Setting) -> list[str]:
    """The :func:`edges` of a system's grid."""
    if backend.has_whole_grid:
        return []
    return edges(backend.grid(system), best, backend.least_values)


def edges(grid: Mapping[str, Sequence[float]], best: Setting, least: Setting) -> list[str]:
    """The axes on which a better value may lie beyond the grid. One value alone is no search."""
    return [
        axis
        for axis, values in grid.items()
        if len(values) > 1
        and best[axis] in (values[0], values[-1])
        and best[axis] != least.get(axis)
    ]


def _described(setting: Setting, names: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {setting[axis]:g}" for axis, name in names.items() if axis in setting)


def _write_choice(setting: Setting, folder: Path) -> None:
    (folder / WEIGHTS).write_text(json.dumps(setting), encoding="utf-8")
