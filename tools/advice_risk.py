"""How often a small test set gives harmful advice, for the table in docs/pretrained.md.

    .venv/bin/python tools/advice_risk.py exp/libri_pretrained

The experiment's test sets are recognised at every strength, and those hypotheses are kept in its
folder. Small test sets are then drawn from them, and tuned and judged as ``compare`` does it.
"""

import json
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

from frontbench.backends.pretrained.backend import PretrainedBackend, nearest
from frontbench.backends.systems import System
from frontbench.cli.common import FOLDER, PATH, jobs_option, run, split_list
from frontbench.data.preparers.preparing import TUNING_UTTERANCES
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.seeding import stream
from frontbench.engine.steps import Step
from frontbench.engine.workers import Workers
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.layout import Experiment
from frontbench.experiment.scores import scored_pairs
from frontbench.features.candidate import NONE
from frontbench.io.configfile import read_config
from frontbench.noise.sets import DataSet
from frontbench.scoring.decisions import PLANNED, Evidence, cautious_choice, cross_validated, decide
from frontbench.scoring.errors import ENOUGH_SPEAKERS, Errors
from frontbench.scoring.repetitions import is_runaway

_HYPOTHESES = "hypotheses.json"
_CONFIG = Path(__file__).parents[1] / "conf/libri/pretrained.yaml"
_SIZES = (20, 50, 200)
_OUTCOMES = (
    "use, rightly",
    "none, rightly",
    "inconclusive",
    "use, and it harms",
    "none, and it helps",
)


class Heard(NamedTuple):
    """One test set: unprocessed, and then at each strength.

    Attributes:
        counts: Words, insertions, deletions and substitutions, (1 + strengths, 4, utterances).
        loops: Which hypotheses have a repetition loop, (1 + strengths, utterances).
    """

    counts: np.ndarray
    loops: np.ndarray
    speakers: np.ndarray


def recognition_job(experiment: Experiment, system: System, data: DataSet, strength: float) -> Job:
    path = experiment.home / "strengths" / system.name / f"{data.name}_{strength:g}"
    heard = experiment.features_step(system.frontend, data)
    step = Step(path, "Run this tool", {"strength": strength}, (heard,))
    return Job(step, partial(_recognise, experiment, system, data, strength))


def _recognise(
    experiment: Experiment, system: System, data: DataSet, strength: float, folder: Path
) -> None:
    keys = list(experiment.transcripts(data.split))
    (found,) = experiment.backend(system).recognise(system, data, keys, [{"strength": strength}])
    words = {key: hypothesis.words for key, hypothesis in found.items()}
    (folder / _HYPOTHESES).write_text(json.dumps(words), encoding="utf-8")


def hear(experiment: Experiment, system: System, data: DataSet, workers: Workers) -> Heard:
    unprocessed = replace(system, frontend=experiment.candidates[0])
    jobs = [recognition_job(experiment, unprocessed, data, 0)]
    jobs += [recognition_job(experiment, system, data, own) for own in experiment.config.strengths]
    run_jobs(f"{system.name} on {data.name}", jobs, workers)
    said, counts, loops = experiment.transcripts(data.split), [], []
    for job in jobs:
        words = json.loads((job.step.path / _HYPOTHESES).read_bytes())
        pairs = scored_pairs(experiment, system, said, words).values()
        counts.append(Errors.count(*zip(*pairs, strict=True)).table)
        loops.append([is_runaway(*pair) for pair in pairs])
    speakers = experiment.speakers(data.split)
    return Heard(np.array(counts), np.array(loops), np.array([speakers[key] for key in said]))


def outcome(heard: Heard, drawn: np.ndarray, start: int) -> str:
    """What the utterances ``drawn`` advise, against what holds on the whole set."""
    speakers, tuning = heard.speakers[drawn], drawn[:TUNING_UTTERANCES]
    trials = [Errors(*table[:, tuning]) for table in heard.counts[1:]]
    advised = cautious_choice(trials, start)
    held_out = cross_validated(trials, start, heard.speakers[tuning].tolist())
    rows = np.array([1 + held_out.get(speaker, advised) for speaker in speakers])
    is_calm = ~(heard.loops[rows, drawn] | heard.loops[0, drawn])

    def evidence(rows: np.ndarray) -> Evidence:
        table = heard.counts[rows, :, drawn].T
        whole, calm = Errors(*table), Errors(*table * is_calm)
        if ENOUGH_SPEAKERS <= len(set(speakers)) < len(speakers):
            whole, calm = (own.by_speaker(speakers.tolist()) for own in (whole, calm))
        return Evidence(whole, calm, int(heard.loops[rows, drawn].sum()))

    kind = decide({"denoiser": evidence(rows)}, evidence(0 * rows)).kind
    unprocessed, *wers = (Errors(*table).wer for table in heard.counts)
    if kind == "use":
        return "use, and it harms" if wers[advised] > unprocessed else "use, rightly"
    if kind == "none":
        return "none, and it helps" if min(wers) < (1 - PLANNED) * unprocessed else "none, rightly"
    return kind


@click.command()
@click.argument("exp_dir", type=FOLDER)
@click.option("--config", type=PATH, default=_CONFIG, help="[default: libri_pretrained's]")
@click.option("--frontends", default="robust-v2", show_default=True, help="Each is judged alone.")
@click.option("--draws", default=500, show_default=True, help="For each size and test set.")
@jobs_option
def advice_risk(exp_dir: Path, config: Path, frontends: str, draws: int, nj: int) -> None:
    """Print how often each outcome occurs in percent, over all test sets of EXP_DIR."""
    options = replace(read_config(ExperimentConfig, config), frontends=split_list(frontends))
    experiment = Experiment(exp_dir, options)
    click.echo(f"| System | Utterances | {' | '.join(_OUTCOMES)} | harmful in the worst set |")
    for system in (own for own in experiment.systems if own.frontend.label != NONE):
        backend = experiment.backend(system)
        assert isinstance(backend, PretrainedBackend)
        start = nearest(options.strengths, backend.usual_strength)
        with Workers(nj) as workers:
            sets = [hear(experiment, system, data, workers) for data in experiment.test_sets]
        for size in _SIZES:
            rng = stream(0, "advice risk", str(size))
            tallies = [
                Counter(outcome(own, drawn, start) for drawn in samples)
                for own in sets
                for samples in [rng.integers(len(own.speakers), size=(draws, size))]
            ]
            shares = [sum(own[name] for own in tallies) / len(sets) for name in _OUTCOMES]
            shares.append(max(sum(own[name] for name in _OUTCOMES[-2:]) for own in tallies))
            cells = " | ".join(f"{100 * share / draws:.1f}" for share in shares)
            click.echo(f"| {system.name} | {size} | {cells} |")


if __name__ == "__main__":
    run(advice_risk)
