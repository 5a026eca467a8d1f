"""Stage 7: word errors for every system and condition."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from frontbench.backends.systems import Cell, System
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.steps import Step
from frontbench.engine.workers import Workers
from frontbench.experiment.layout import Experiment
from frontbench.noise.sets import DataSet
from frontbench.scoring.errors import Alignment, Errors, align, format_alignment, parse_alignments
from frontbench.scoring.text.normalizers import Normalizer, Pair, unscored_note
from frontends.arrayfile import load_arrays, save_arrays

log = logging.getLogger(__name__)

Texts = Mapping[str, Sequence[str]]

_WER_LINES, _COUNTS, _DOUBTS = "wer.txt", "counts.npz", "warnings.txt"
_KIND, _VERSION = "table of error counts", 1


def normalizer_of(experiment: Experiment, system: System) -> Normalizer:
    orthography = experiment.backend(system).orthography()
    if orthography is None:
        return Normalizer("none")
    return Normalizer(*orthography, by_character=experiment.measure == "CER")


def scored_pairs(
    experiment: Experiment, system: System, said: Texts, heard: Texts
) -> dict[str, Pair]:
    """The transcript and hypothesis of each utterance of ``said``, as they are compared."""
    normalize = normalizer_of(experiment, system)
    return {key: normalize(" ".join(said[key]), " ".join(heard[key])) for key in said}


def scoring_step(experiment: Experiment) -> Step:
    step = experiment.scoring_step()
    normalizers = {s.backend: normalizer_of(experiment, s) for s in experiment.systems}
    used = {name: own.settings() for name, own in normalizers.items() if own.name != "none"}
    return replace(step, settings={**step.settings, "normalizers": used}) if used else step


def score_systems(experiment: Experiment, workers: Workers) -> str:
    """Write the scores, and return their Kaldi-style lines."""
    step = scoring_step(experiment)
    run_jobs("scores", [Job(step, partial(_write, experiment))], workers)
    for doubt in read_doubts(experiment):
        log.warning("Warning: %s", doubt)
    return (step.path / _WER_LINES).read_text(encoding="utf-8")


def warn_of_transcripts(experiment: Experiment) -> None:
    """Before hours are spent on recognising them in the wrong language."""
    said = _lines(experiment.transcripts(experiment.config.evaluate))
    for doubt in normalizer_of(experiment, experiment.systems[0]).doubts(said):
        log.warning("Warning: %s", doubt)


def read_scores(experiment: Experiment) -> dict[Cell, Errors]:
    counts = load_arrays(experiment.scoring_step().path / _COUNTS, _KIND, _VERSION)["counts"]
    cells = (s.cell._replace(condition=data.condition_name) for s, data in experiment.cells)
    return {cell: Errors(*rows) for cell, rows in zip(cells, counts, strict=True)}


def read_alignments(experiment: Experiment, system: System, data: DataSet) -> dict[str, Alignment]:
    path = experiment.scoring_step().path / system.name / f"{data.name}.txt"
    return parse_alignments(path.read_text(encoding="utf-8"))


def read_doubts(experiment: Experiment) -> list[str]:
    """What a reader of the scores should know. Releases up to 0.2.0 stored nothing of this."""
    path = experiment.scoring_step().path / _DOUBTS
    return path.read_text(encoding="utf-8").splitlines() if path.exists() else []


def _lines(texts: Texts) -> list[str]:
    return [" ".join(words) for words in texts.values()]


def _doubts(experiment: Experiment, said: Texts) -> list[str]:
    """Noise can make a recogniser write anything, so only the first condition is looked at."""
    doubts = unscored_note(_lines(said))
    for system in {system.backend: system for system in experiment.systems[::-1]}.values():
        heard = experiment.hypotheses(system, experiment.test_sets_of(system)[0])
        doubts += normalizer_of(experiment, system).doubts(_lines(said), _lines(heard))
    return list(dict.fromkeys(doubts))


def _write(experiment: Experiment, folder: Path) -> None:
    said, lines, counts = experiment.transcripts(experiment.config.evaluate), [], []
    for system in experiment.systems:
        (folder / system.name).mkdir(parents=True)
        for data in experiment.test_sets_of(system):
            held = {key: said[key] for key in experiment.keys(data)}
            pairs = scored_pairs(experiment, system, held, experiment.hypotheses(system, data))
            alignments = {key: align(*pair) for key, pair in pairs.items()}
            # An utterance outside the set's part counts no words, so that all sets stay paired.
            errors = Errors.of(alignments.get(key, []) for key in said)
            details = "".join(format_alignment(*item) for item in alignments.items())
            (folder / system.name / f"{data.name}.txt").write_text(details, "utf-8")
            lines.append(
                f"{errors.kaldi_line(experiment.measure)} decode/{system.name}/{data.name}\n"
            )
            counts.append(errors.table)
    (folder / _WER_LINES).write_text("".join(lines), encoding="utf-8")
    doubts = "".join(f"{doubt}\n" for doubt in _doubts(experiment, said))
    (folder / _DOUBTS).write_text(doubts, encoding="utf-8")
    save_arrays(folder / _COUNTS, _KIND, _VERSION, {"counts": np.array(counts)})
