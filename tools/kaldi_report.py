"""The page and the table of figures of kaldi_cross_check.py."""

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import add
from pathlib import Path
from typing import NamedTuple

from frontbench.data import corpus
from frontbench.experiment.layout import Experiment
from frontbench.experiment.tuning import edges
from frontbench.io.csvfile import write_csv
from frontbench.report.document import Block, Heading, Table, Text, to_markdown
from frontbench.report.files import PAGE, provenance
from frontbench.scoring import bootstrap
from frontbench.scoring.errors import ENOUGH_SPEAKERS, Errors, compare

KALDI, OURS = "Kaldi", "ours"
#: Processor seconds by toolkit, kind of work and front-end. What is shared has an empty name.
Seconds = Mapping[tuple[str, str, str], float]

_METHOD = (
    "Both toolkits get the same stored features, with mean and variance normalised by utterance "
    "and two orders of deltas, and the same lexicon and language model. They have the same budget "
    "of tied states and Gaussians, the same iterations and realignments, and the same beam and "
    "limit on active states. That schedule is shorter, and the search narrower, than Kaldi's "
    "defaults. Each makes its own monophones, triphones and alignments from {aligner}, and is "
    "tuned over one grid on clean and degraded development speech. Kaldi {version} runs its stock "
    "train_mono.sh, train_deltas.sh, mkgraph.sh and decode.sh. So it also trains transitions, has "
    "a five-state silence, and grows a tree and a graph for each front-end, where ours share one."
)
_TIME = (
    "Minutes of user and system time, in one process at a time and for all front-ends together. "
    "Kaldi's include its scripts' diagnostics. Decoding includes tuning. The features, with any "
    "fitting, serve both and took {features}."
)


class Measured(NamedTuple):
    """One toolkit's system for one front-end. ``hypotheses`` are by test set and utterance."""

    toolkit: str
    label: str
    pdfs: int
    gaussians: int
    tuned: Mapping[str, float]
    hypotheses: Mapping[str, Mapping[str, list[str]]]


def errors_of(experiment: Experiment, system: Measured) -> dict[str, Errors]:
    """By condition, and by speaker if there are enough to resample."""
    split = experiment.config.evaluate
    said, speakers = experiment.transcripts(split), experiment.speakers(split)
    is_by_speaker = len(set(speakers.values())) >= ENOUGH_SPEAKERS
    units = [speakers[key] if is_by_speaker else key for key in said]
    found = {}
    for data in experiment.test_sets:
        heard = [system.hypotheses[data.name][key] for key in said]
        found[data.condition_name] = Errors.count(list(said.values()), heard).by_speaker(units)
    return found


def _signed(value: float, low: float, high: float) -> str:
    return f"{value:+.1f} ({low:+.1f} to {high:+.1f})"


def word_error_blocks(
    errors: Mapping[tuple[str, str], dict[str, Errors]], base: str
) -> list[Block]:
    """``errors`` are by toolkit and front-end, with the clean condition first."""
    conditions = list(errors[KALDI, base])
    noisy = {key: reduce(add, list(own.values())[1:]) for key, own in errors.items()}
    rows, gaps = [], []
    for (toolkit, label), own in errors.items():
        gain = bootstrap.reduction(noisy[toolkit, label].rates(), noisy[toolkit, base].rates())
        cell = "baseline" if label == base else "{:.1f}% ({:.1f} to {:.1f})".format(*gain)
        rows.append([label, toolkit, *(str(own[name].estimate()) for name in conditions), cell])
        if toolkit == OURS:
            tests = [compare(own[name], errors[KALDI, label][name]) for name in conditions]
            gaps.append([label, *(_signed(t.difference, t.low, t.high) for t in tests)])
    return [
        Text("Word error rate in percent, with 95% bootstrap intervals."),
        Table(["front-end", "GMM", *conditions, "relative WER reduction in noise"], rows, labels=2),
        Text("Ours minus Kaldi's, in points, with paired intervals:"),
        Table(["front-end", *conditions], gaps),
    ]


def time_blocks(seconds: Seconds) -> list[Block]:
    kinds = ["alignments", "training", "graphs", "decoding"]
    rows = []
    for toolkit in (KALDI, OURS):
        spent = [sum(s for key, s in seconds.items() if key[:2] == (toolkit, k)) for k in kinds]
        rows.append([toolkit, *(f"{own / 60:.1f}" for own in [*spent, sum(spent)])])
    features = [f"{s / 60:.1f} for {key[2]}" for key, s in seconds.items() if key[1] == "features"]
    return [Text(_TIME.format(features=", ".join(features))), Table(["GMM", *kinds, "all"], rows)]


def system_table(experiment: Experiment, systems: Sequence[Measured]) -> Table:
    tuning = experiment.config.tuning
    grid = {"lm_weight": sorted(tuning.gmm_weights), "penalty": sorted(tuning.penalties)}
    rows = []
    for own in systems:
        at_edge = edges(grid, own.tuned, {})
        tuned = [f"{own.tuned[axis]:g}{' (edge)' * (axis in at_edge)}" for axis in grid]
        rows.append([own.label, own.toolkit, str(own.pdfs), str(own.gaussians), *tuned])
    header = ["front-end", "GMM", "tied states", "Gaussians", "LM weight", "penalty"]
    return Table(header, rows, labels=2)


def write_report(
    experiment: Experiment,
    systems: Sequence[Measured],
    seconds: Seconds,
    kaldi_version: str,
    command: str,
    folder: Path,
) -> str:
    """Returns the page."""
    config, notes = experiment.config, corpus.corpus_step(experiment.root).path / corpus.NOTES
    errors = {(own.toolkit, own.label): errors_of(experiment, own) for own in systems}
    page = to_markdown(
        [
            Heading(config.title, 1),
            Text(config.description),
            *word_error_blocks(errors, config.baseline),
            Heading("Processor time"),
            *time_blocks(seconds),
            Heading("Method"),
            Text(_METHOD.format(aligner=config.alignment.frontend, version=kaldi_version)),
            system_table(experiment, systems),
            *([Text(notes.read_text(encoding="utf-8"))] if notes.exists() else []),
            *provenance(config.seed, command),
        ]
    )
    folder.mkdir(exist_ok=True)
    (folder / PAGE).write_text(page, encoding="utf-8")
    rows = [
        {"frontend": label, "toolkit": toolkit, "condition": condition, **counts.columns()}
        for (toolkit, label), own in errors.items()
        for condition, counts in own.items()
    ]
    write_csv(folder / "wer.csv", rows)
    columns = ("toolkit", "work", "frontend", "seconds")
    times = [dict(zip(columns, (*key, f"{s:.1f}"), strict=True)) for key, s in seconds.items()]
    write_csv(folder / "seconds.csv", times)
    return page
