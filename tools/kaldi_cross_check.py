"""Kaldi's GMM/HMM beside ours, on the same features: word errors and processor time.

Each phase is timed from its start, so an interrupted one is made again and finished ones are kept.
"""

import json
import logging
import os
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import click
from kaldi_recipe import KaldiRecipe
from kaldi_report import KALDI, OURS, Measured, Seconds, write_report

from frontbase.errors import InputError
from frontbench.backends.hybrid.aligning import graph_job, make_alignments
from frontbench.backends.hybrid.store import Store
from frontbench.backends.hybrid.training import load_model
from frontbench.cli.common import FOLDER, PATH, run
from frontbench.data import corpus
from frontbench.data.language.pruning import pruned
from frontbench.data.language.words import read_language_model
from frontbench.engine import logs, reuse
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.steps import Step, exclusive
from frontbench.engine.workers import Workers
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.decoding import decode_sets
from frontbench.experiment.exporting import KaldiExport
from frontbench.experiment.extraction import extract_features
from frontbench.experiment.layout import Experiment
from frontbench.experiment.mixing import make_conditions, noise_sources
from frontbench.experiment.runner import train_models
from frontbench.experiment.stored_sets import corpus_of
from frontbench.io.configfile import read_config
from frontbench.io.fingerprint import digest
from frontbench.noise.library import Library
from frontbench.noise.sets import TRAIN
from frontbench.noise.writing import speaker_of

log = logging.getLogger("frontbench")

CONFIG = Path(__file__).parents[1] / "conf/libri/kaldi.yaml"
COMMAND = (
    ".venv/bin/python tools/kaldi_cross_check.py exp/libri_aurora exp/kaldi --kaldi-root DIR "
    "--noise-dir DIR --room-dir DIR"
)
_SECONDS = "seconds.json"


@dataclass(frozen=True)
class Phase:
    """Work that is timed as one.

    Attributes:
        toolkit: Whose time it counts as, if anyone's.
        label: The front-end that it is for, unless it serves all.
    """

    stage: int
    toolkit: str
    work: str
    label: str
    run: Callable[[], object]

    @property
    def name(self) -> str:
        return "_".join(filter(None, [self.toolkit, self.work, self.label]))


def phases(ours: Experiment, kaldi: KaldiRecipe, library: Library) -> Iterator[Phase]:
    alone = {
        frontend.label: replace(ours, config=replace(ours.config, frontends=(source,)))
        for source, frontend in zip(ours.config.frontends, ours.candidates, strict=True)
    }
    dev_sets = [data.name for data in ours.tuning_sets(ours.systems[0])]
    test_sets = [data.name for data in ours.test_sets]
    export = KaldiExport(ours.home, kaldi.home / "data", cmvn_by="utterance")
    here = Workers()

    yield Phase(1, "", "conditions", "", partial(make_conditions, ours, library, here))
    for label, experiment in alone.items():
        yield Phase(1, "", "features", label, partial(extract_features, experiment, here))

    yield Phase(2, OURS, "alignments", "", partial(make_alignments, ours, here))
    yield Phase(2, OURS, "graphs", "", lambda: run_jobs("graph", [graph_job(Store(ours), False)]))
    for label, experiment in alone.items():
        yield Phase(2, OURS, "training", label, partial(train_models, experiment, here))
        yield Phase(2, OURS, "decoding", label, partial(decode_sets, experiment, here))

    sets = [TRAIN.name, *dev_sets, *test_sets]
    yield Phase(3, "", "export", "", partial(export.write, sets, list(alone), here))
    yield Phase(3, KALDI, "graphs", "", kaldi.prepare_language)
    yield Phase(3, KALDI, "alignments", "", kaldi.align)
    for label in alone:
        yield Phase(4, KALDI, "training", label, partial(kaldi.train, label))
        yield Phase(4, KALDI, "graphs", label, partial(kaldi.make_graph, label))
        yield Phase(4, KALDI, "decoding", label, partial(kaldi.decode, label, dev_sets, test_sets))


def timed(phase: Phase, folder: Path) -> None:
    """User and system time, with that of child processes. Nothing of an earlier try is reused."""
    start = sum(os.times()[:4])
    with reuse.tracked(redo=True):
        phase.run()
    seconds = sum(os.times()[:4]) - start
    log.info("%s took %.0f s of processor time", phase.name, seconds)
    (folder / _SECONDS).write_text(json.dumps(seconds), encoding="utf-8")


def measurements(ours: Experiment, kaldi: KaldiRecipe) -> Iterator[Measured]:
    store = Store(ours)
    for system in ours.systems:
        label = system.frontend.label
        yield Measured(KALDI, label, *kaldi.size(label), *kaldi.result(label))
        gaussians = load_model(store, system).num_gaussians  # type: ignore[union-attr]
        found = {data.name: ours.hypotheses(system, data) for data in ours.test_sets}
        yield Measured(OURS, label, store.tree().num_pdfs, gaussians, ours.tuned(system), found)


def check(ours: Experiment) -> None:
    """Refuse what Kaldi's scripts would not do alike."""
    config = ours.config
    inputs = config.input
    is_plain = inputs == type(inputs)() and all(
        inputs.after(frontend.extractor) == inputs for frontend in ours.candidates
    )
    is_one_gmm = (config.backends, config.train, config.passes) == (("gmm",), ("clean",), 1)
    labels = {frontend.label for frontend in ours.candidates}
    if any(grid.part for grid in config.conditions):
        raise InputError("the cross-check needs whole test sets. Remove 'part', and use --every.")
    if not (is_plain and is_one_gmm and {config.alignment.frontend, config.baseline} <= labels):
        raise InputError(
            "the cross-check trains one GMM on clean static features, with CMVN and deltas, and "
            f"compares the baseline and the alignment's front-end. Start from {CONFIG}."
        )


def copy_corpus(prepared: Step, every: int, lm_prune: float | None, folder: Path) -> None:
    """With one utterance in ``every``, and language models pruned at any ``lm_prune``."""
    for name in (corpus.LEXICON, corpus.NOTES):
        if (prepared.path / name).exists():
            shutil.copy(prepared.path / name, folder)
    splits = {}
    for split in corpus.SPLITS:
        cuts = corpus.load_cuts(prepared, corpus.manifest_name(split))[::every]
        splits[split] = [
            corpus.Utterance(cut.recording, speaker_of(cut), cut.supervisions[0].text.split())
            for cut in cuts
        ]
    corpus.write_splits(folder, splits)
    if every > 1:
        sizes = ", ".join(f"{len(own):,} in {split}" for split, own in splits.items())
        corpus.add_note(folder, f"Of those utterances, this page uses one in {every}: {sizes}.")
    for arpa in prepared.path.glob("*.arpa"):
        model = read_language_model(arpa)
        if lm_prune:
            model = pruned(model, lm_prune)
            corpus.add_note(folder, f"Here its language model is pruned to {model.size:,} n-grams.")
        model.write(folder / arpa.name)


def run_phases(
    ours: Experiment, kaldi: KaldiRecipe, library: Library, stop_stage: int, folder: Path
) -> Seconds:
    noises = {data.name: own for data, own in noise_sources(ours, library).items()}
    settings = {"config": ours.config.settings(), "noises": digest(noises)}
    earlier, seconds = corpus.corpus_step(ours.root), {}
    for phase in phases(ours, kaldi, library):
        if phase.stage <= stop_stage:
            step = Step(folder / phase.name, "Run it again", settings, (earlier,))
            run_jobs(phase.name, [Job(step, partial(timed, phase))])
            spent = json.loads((step.path / _SECONDS).read_bytes())
            seconds[phase.toolkit, phase.work, phase.label] = spent
            earlier = step
    return seconds


@click.command()
@click.argument("exp_dir", type=FOLDER)
@click.argument("work_dir", type=FOLDER)
@click.option("--kaldi-root", type=FOLDER, envvar="KALDI_ROOT", required=True, show_envvar=True)
@click.option("--noise-dir", type=PATH, required=True)
@click.option("--room-dir", type=PATH)
@click.option("--config", type=PATH, default=CONFIG, help="[default: conf/libri/kaldi.yaml]")
@click.option("--every", type=click.IntRange(1), default=1, help="Use one utterance in so many.")
@click.option("--lm-prune", type=click.FloatRange(0, 1), help="Prune the language model further.")
@click.option("--stop-stage", type=click.IntRange(1, 5), default=5, show_default=True)
@click.option("--publish", type=FOLDER, help="A folder that gets a copy of the report.")
def main(
    exp_dir: Path,
    work_dir: Path,
    kaldi_root: Path,
    noise_dir: Path,
    room_dir: Path | None,
    config: Path,
    every: int,
    lm_prune: float | None,
    stop_stage: int,
    publish: Path | None,
) -> None:
    """Compare the toolkits in WORK_DIR, on the corpus that stage 1 prepared in EXP_DIR.

    The stages are 1 features, 2 our GMMs, 3 Kaldi's alignments, 4 Kaldi's GMMs and 5 the report.
    Kaldi's programs must be on PATH. EXP_DIR is only read.
    """
    prepared, work_dir = corpus_of(exp_dir), work_dir.resolve()
    ours = Experiment(work_dir / "ours", read_config(ExperimentConfig, config))
    kaldi = KaldiRecipe(work_dir / "kaldi", kaldi_root, ours.config)
    library = Library(noise_dir, room_dir)
    check(ours)
    if any(work_dir.glob("[!.]*")) and not (work_dir / "phases").is_dir():
        raise InputError(f"{work_dir}: holds other files. Choose a new or empty folder.")
    with exclusive(work_dir):
        (work_dir / "phases").mkdir(exist_ok=True)
        kaldi.set_up()
        sources = {"corpus": prepared.key, "every": str(every), "prune": str(lm_prune)}
        corpus.prepare_corpus(ours.root, sources, partial(copy_corpus, prepared, every, lm_prune))
        logs.configure(work_dir / "log.txt")
        seconds = run_phases(ours, kaldi, library, stop_stage, work_dir / "phases")
        if stop_stage < 5:
            return
        command = COMMAND + f" --every {every}" * (every > 1)
        command += f" --lm-prune {lm_prune:g}" if lm_prune else ""
        command += "" if config == CONFIG else " --config FILE"
        systems, report = list(measurements(ours, kaldi)), work_dir / "report"
        click.echo(write_report(ours, systems, seconds, kaldi.version, command, report))
        if publish:
            shutil.copytree(report, publish, dirs_exist_ok=True)


if __name__ == "__main__":
    run(main)
