"""Stage 6: tune each system's search weights on the dev set, then decode every condition."""

import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from pathlib import Path

import numpy as np
import scipy

from frontbench.backends.hybrid import fmllr
from frontbench.backends.hybrid.adaptation import Transforms, adapt
from frontbench.backends.hybrid.decoder import Decoder, Hypothesis
from frontbench.backends.hybrid.gmm import GmmModel
from frontbench.backends.hybrid.gmm_training import TrainingSet, frame_pdfs
from frontbench.backends.hybrid.inputs import Inputs
from frontbench.backends.hybrid.receivers import received
from frontbench.backends.hybrid.search import SearchConfig
from frontbench.backends.hybrid.training import load_model, projected
from frontbench.backends.systems import DEV, DataSet, System
from frontbench.engine.jobs import Job, run_jobs, shards
from frontbench.engine.steps import require
from frontbench.engine.workers import Workers
from frontbench.experiment.layout import HYPOTHESES, MODEL, TRANSFORMS, WEIGHTS, Experiment
from frontbench.noise.conditions import Condition
from frontbench.scoring.errors import Errors
from frontends.dsp.spectrum import chunks
from frontends.errors import some

log = logging.getLogger(__name__)

_SHARD_SECONDS, _BATCH_UTTERANCES = 600, 16
_INCOMPLETE, _GRID = "incomplete.txt", "wer.txt"


def decode_sets(experiment: Experiment, workers: Workers) -> None:
    require(experiment.model_step(system) for system in experiment.trained_systems)
    adapted = [s for s in experiment.trained_systems if (s.passes, s.backend) == (2, "gmm")]
    with_dev = list(dict.fromkeys([DEV, *experiment.test_sets]))
    first_passes = {system.gmm(1).name for system in adapted}

    @cache
    def key_shards(split: str) -> list[list[str]]:
        cuts = experiment.cuts(DataSet(split, Condition()))
        return shards([cut.id for cut in cuts], [cut.duration for cut in cuts], _SHARD_SECONDS)

    for passes in range(1, experiment.config.passes + 1):
        if passes == 2:
            jobs = [
                Job(experiment.adaptation_step(s, data), partial(_adapt, experiment, s, data))
                for s in adapted
                for data in with_dev
            ]
            run_jobs("speaker transforms", jobs, workers)
        jobs = [
            _tuning_job(experiment, s) for s in experiment.trained_systems if s.passes == passes
        ]
        run_jobs("tuning", jobs, workers)
        jobs = [
            Job.in_parts(
                experiment.decoding_step(s, data),
                [partial(_decode, experiment, s, data, keys) for keys in key_shards(data.split)],
                _join_hypotheses,
            )
            for s in experiment.systems
            if s.passes == passes
            for data in (with_dev if s.name in first_passes else experiment.test_sets)
        ]
        run_jobs("decoding", jobs, workers)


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


@lru_cache(maxsize=1)
def _decoder(folder: Path, key: str, penalty: float, search: SearchConfig, device: str) -> Decoder:
    """A large graph is slow to load. ``key`` tells a rebuilt one from the last."""
    return Decoder(folder, penalty, search, device)


def recognise(
    experiment: Experiment,
    system: System,
    inputs: Mapping[str, np.ndarray],
    keys: Sequence[str],
    weights: Sequence[float],
    penalty: float,
) -> list[dict[str, Hypothesis]]:
    """The hypotheses for ``keys`` under each language-model weight."""
    model, graph = load_model(experiment, system), experiment.graph_step()
    decoder = _decoder(graph.path, graph.key, penalty, experiment.config.search, experiment.device)
    hypotheses: list[dict[str, Hypothesis]] = [{} for _ in weights]
    for batch in (keys[chunk] for chunk in chunks(len(keys), _BATCH_UTTERANCES)):
        scores = [model.log_likelihoods(inputs[key]) for key in batch]
        for found, weight in zip(hypotheses, weights, strict=True):
            found.update(zip(batch, decoder([matrix / weight for matrix in scores]), strict=True))
    return hypotheses


def speaker_transforms(
    experiment: Experiment, system: System, inputs: Inputs, words: Mapping[str, Sequence[str]]
) -> Transforms:
    """Unsupervised fMLLR: from the first pass's ``words``, then again from the adapted model's."""
    first, second = (
        GmmModel.load(experiment.model_step(system.gmm(n)).path / MODEL) for n in (1, 2)
    )
    tree, data = experiment.tree(), TrainingSet(inputs, words, experiment.lexicon())
    transforms = adapt(second, inputs, frame_pdfs(data.align(first, tree), tree), {})
    adapted, best = replace(inputs, transforms=transforms), tuned_weights(experiment, system.gmm(1))
    (found,) = recognise(
        experiment, system.gmm(2), adapted, list(words), [best["lm_weight"]], best["penalty"]
    )
    data = replace(data, features=adapted, transcripts={k: h.words for k, h in found.items()})
    return adapt(second, inputs, frame_pdfs(data.align(second, tree), tree), transforms)


def _model_inputs(experiment: Experiment, system: System, data: DataSet) -> Inputs:
    if system.receiver:
        return projected(experiment, system, received(experiment, system, data))
    inputs = projected(experiment, system, experiment.inputs(system.frontend, data))
    if system.passes == 1:
        return inputs
    path = experiment.adaptation_step(system, data).path / TRANSFORMS
    return replace(inputs, transforms=fmllr.load_transforms(path))


def _adapt(experiment: Experiment, system: System, data: DataSet, folder: Path) -> None:
    inputs = _model_inputs(experiment, system.gmm(1), data)
    words = read_hypotheses(experiment, system.gmm(1), data)
    fmllr.save_transforms(
        folder / TRANSFORMS, speaker_transforms(experiment, system, inputs, words)
    )


def _tuning_job(experiment: Experiment, system: System) -> Job:
    step = experiment.tuning_step(system)
    makers = [partial(_try, experiment, system, penalty) for penalty in step.settings["penalties"]]
    return Job.in_parts(step, makers, partial(_choose, system.name, step.settings))


def _try(experiment: Experiment, system: System, penalty: float, folder: Path) -> None:
    weights, said = (
        experiment.tuning_step(system).settings["weights"],
        experiment.transcripts("dev"),
    )
    inputs = _model_inputs(experiment, system, DEV)
    trials = recognise(experiment, system, inputs, list(said), weights, penalty)
    lines = [
        Errors.count(list(said.values()), [found[key].words for key in said]).kaldi_line()
        + f" weight {weight:g} penalty {penalty:g}\n"
        for weight, found in zip(weights, trials, strict=True)
    ]
    (folder / _GRID).write_text("".join(lines), encoding="utf-8")


def _choose(name: str, grid: Mapping[str, list[float]], parts: list[Path], folder: Path) -> None:
    text = _concatenate(parts, _GRID, folder)
    wers = np.array([float(line.split()[1]) for line in text.splitlines()]).reshape(len(parts), -1)
    row, column = best_cell(wers)
    best = {"lm_weight": grid["weights"][column], "penalty": grid["penalties"][row]}
    best["dev_wer"] = wers[row, column]
    (folder / WEIGHTS).write_text(json.dumps(best), encoding="utf-8")
    log.info("%s: LM weight %g, penalty %g, dev WER %.2f%%", name, *best.values())


def _decode(
    experiment: Experiment, system: System, data: DataSet, keys: list[str], folder: Path
) -> None:
    best, inputs = tuned_weights(experiment, system), _model_inputs(experiment, system, data)
    (found,) = recognise(experiment, system, inputs, keys, [best["lm_weight"]], best["penalty"])
    lines = [" ".join([key, *hypothesis.words]) + "\n" for key, hypothesis in found.items()]
    (folder / HYPOTHESES).write_text("".join(lines), encoding="utf-8")
    incomplete = [key for key, hypothesis in found.items() if not hypothesis.complete]
    (folder / _INCOMPLETE).write_text("".join(f"{key}\n" for key in incomplete), encoding="utf-8")
    if incomplete:
        log.debug(
            "%s on %s: no sentence end within the beam, so missing words count as deletions: %s",
            *(system.name, data.name, some(incomplete)),
        )


def _join_hypotheses(parts: list[Path], folder: Path) -> None:
    for name in (HYPOTHESES, _INCOMPLETE):
        _concatenate(parts, name, folder)


def _concatenate(parts: list[Path], name: str, folder: Path) -> str:
    text = "".join((part / name).read_text(encoding="utf-8") for part in parts)
    (folder / name).write_text(text, encoding="utf-8")
    return text
