"""Stage 7: word errors for every system and condition."""

from functools import partial
from pathlib import Path

import numpy as np

from frontbench.backends.systems import Cell
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.workers import Workers
from frontbench.experiment.layout import Experiment
from frontbench.scoring.errors import Errors, format_alignment
from frontends.arrayfile import load_arrays, save_arrays

_WER_LINES, _COUNTS = "wer.txt", "counts.npz"
_KIND, _VERSION = "table of error counts", 1


def score_systems(experiment: Experiment, workers: Workers) -> str:
    """Write the scores, and return their Kaldi-style lines."""
    step = experiment.scoring_step()
    run_jobs("scores", [Job(step, partial(_write, experiment))], workers)
    return (step.path / _WER_LINES).read_text(encoding="utf-8")


def read_scores(experiment: Experiment) -> dict[Cell, Errors]:
    counts = load_arrays(experiment.scoring_step().path / _COUNTS, _KIND, _VERSION)["counts"]
    cells = (
        system.cell._replace(condition=data.condition_name)
        for system in experiment.systems
        for data in experiment.test_sets
    )
    return {cell: Errors(*rows) for cell, rows in zip(cells, counts, strict=True)}


def _write(experiment: Experiment, folder: Path) -> None:
    lines, counts = [], []
    for system in experiment.systems:
        (folder / system.name).mkdir(parents=True)
        for data in experiment.test_sets:
            pairs = experiment.scored_pairs(system, data)
            errors = Errors.count(*zip(*pairs.values(), strict=True))
            details = [format_alignment(key, *pair) for key, pair in pairs.items()]
            (folder / system.name / f"{data.name}.txt").write_text("".join(details), "utf-8")
            lines.append(
                f"{errors.kaldi_line(experiment.measure)} decode/{system.name}/{data.name}\n"
            )
            counts.append(errors.table)
    (folder / _WER_LINES).write_text("".join(lines), encoding="utf-8")
    save_arrays(folder / _COUNTS, _KIND, _VERSION, {"counts": np.array(counts)})
