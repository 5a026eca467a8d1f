"""Stage 6: tune each system's search weights on the dev set, then decode every condition."""

import json
import logging
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import kaldifst
import numpy as np
import scipy.ndimage

from frontbench.asr.graph import with_word_penalty
from frontbench.asr.search import best_path
from frontbench.experiment.layout import (
    DEV,
    GRAPH,
    HYPOTHESES,
    WEIGHTS,
    DataSet,
    Experiment,
    System,
)
from frontbench.experiment.training import load_model, model_inputs
from frontbench.jobs import Job, run_jobs
from frontbench.scoring import Errors
from frontends.errors import some

log = logging.getLogger(__name__)


def decode_sets(experiment: Experiment, num_workers: int) -> None:
    systems = experiment.systems
    jobs = [Job(experiment.tuning_step(s), partial(_tune, experiment, s)) for s in systems]
    run_jobs("tuning", jobs, num_workers)
    jobs = [
        Job(experiment.decoding_step(system, data), partial(_decode, experiment, system, data))
        for system in systems
        for data in experiment.test_sets
    ]
    run_jobs("decoding", jobs, num_workers)


def tuned_weights(experiment: Experiment, system: System) -> dict[str, float]:
    """``lm_weight`` and ``penalty``, with the ``dev_wer`` that they gave."""
    return dict(json.loads((experiment.tuning_step(system).path / WEIGHTS).read_bytes()))


def read_hypotheses(experiment: Experiment, system: System, data: DataSet) -> dict[str, list[str]]:
    text = (experiment.decoding_step(system, data).path / HYPOTHESES).read_text(encoding="utf-8")
    return {key: words for key, *words in map(str.split, text.splitlines())}


def best_cell(wers: np.ndarray) -> tuple[int, int]:
    """The best cell of a grid after averaging with its neighbours.

    A small dev set gives a ragged surface, whose very lowest point is mostly luck.
    """
    smooth = scipy.ndimage.gaussian_filter(wers, sigma=0.8, mode="nearest")
    row, column = np.unravel_index(smooth.argmin(), wers.shape)
    return int(row), int(column)


def _recognise(
    experiment: Experiment, system: System, data: DataSet, weights: Sequence[float], penalty: float
) -> tuple[list[dict[str, list[str]]], list[str]]:
    """The hypotheses under each weight, and the utterances where a search found no sentence end."""
    model, words = load_model(experiment, system), experiment.lexicon().words
    plain = kaldifst.StdVectorFst.read(str(experiment.graph_step().path / GRAPH))
    graph = with_word_penalty(plain, len(words), penalty)
    hypotheses: list[dict[str, list[str]]] = [{} for _ in weights]
    incomplete = []
    for key, features in model_inputs(experiment, system, data).items():
        scores = model.log_likelihoods(features)
        paths = [best_path(graph, scores / weight, experiment.config.search) for weight in weights]
        for found, path in zip(hypotheses, paths, strict=True):
            found[key] = [words[label] for label in path.outputs]
        if not all(path.complete for path in paths):
            incomplete.append(key)
    return hypotheses, incomplete


def _tune(experiment: Experiment, system: System, folder: Path) -> None:
    settings, references = experiment.tuning_step(system).settings, experiment.transcripts("dev")
    weights, penalties = settings["weights"], settings["penalties"]
    wers, lines = np.empty((len(penalties), len(weights))), []
    for row, penalty in enumerate(penalties):
        hypotheses, _ = _recognise(experiment, system, DEV, weights, penalty)
        for column, found in enumerate(hypotheses):
            errors = Errors.count(list(references.values()), [found[key] for key in references])
            wers[row, column] = errors.wer
            lines.append(f"{errors.kaldi_line()} weight {weights[column]:g} penalty {penalty:g}\n")
    row, column = best_cell(wers)
    best = {"lm_weight": weights[column], "penalty": penalties[row], "dev_wer": wers[row, column]}
    (folder / "wer.txt").write_text("".join(lines), encoding="utf-8")
    (folder / WEIGHTS).write_text(json.dumps(best), encoding="utf-8")
    log.info("%s: LM weight %g, penalty %g, dev WER %.2f%%", system.name, *best.values())


def _decode(experiment: Experiment, system: System, data: DataSet, folder: Path) -> None:
    best = tuned_weights(experiment, system)
    (found,), incomplete = _recognise(
        experiment, system, data, [best["lm_weight"]], best["penalty"]
    )
    lines = [" ".join([key, *words]) + "\n" for key, words in found.items()]
    (folder / HYPOTHESES).write_text("".join(lines), encoding="utf-8")
    if incomplete:
        (folder / "incomplete.txt").write_text("\n".join([*incomplete, ""]), encoding="utf-8")
        log.debug(
            "%s on %s: no sentence end within the beam, so the best partial path is scored: %s",
            *(system.name, data.name, some(incomplete)),
        )
