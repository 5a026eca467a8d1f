"""Stage 8: handing an experiment's scores to the report."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from frontbase.textfile import read_bytes
from frontbench.backends.systems import Cell
from frontbench.data import corpus
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.steps import Step
from frontbench.experiment.details import details
from frontbench.experiment.layout import Experiment
from frontbench.experiment.scores import read_alignments, read_doubts, read_scores, scoring_step
from frontbench.experiment.tuning import open_edges
from frontbench.features.candidate import NONE, EnhancerCandidate
from frontbench.io.fingerprint import digest
from frontbench.report import files, page
from frontbench.report.results import Results
from frontbench.scoring.errors import Errors, are_enough, sides
from frontbench.scoring.repetitions import is_runaway

#: Raise this when the pages change, so that a stored report is written again.
_LAYOUT = 4


def write_report(
    setups: Sequence[Sequence[Experiment]], exp_dir: Path, command: str, publish: Path | None
) -> str:
    """Write the report, copy it to ``publish`` if that is given, and return its main tables.

    Args:
        setups: For each config, its folds.
    """
    configs = [folds[0].config for folds in setups]
    settings: dict[str, object] = {
        "configs": [config.settings() for config in configs],
        "command": command,
    }
    settings["layout"] = _LAYOUT
    inputs = tuple(scoring_step(fold) for folds in setups for fold in folds)
    sources = {name: digest(read_bytes(Path(name))) for c in configs for name in c.tables}
    step = Step(exp_dir / "report", "Run stage 8", settings, inputs, sources)
    run_jobs("report", [Job(step, partial(_write, setups, command))])
    return files.finish(step.path, publish)


def gather_results(folds: Sequence[Experiment]) -> Results:
    """``folds`` share a config, and test on different utterances."""
    config = folds[0].config
    scores = [read_scores(fold) for fold in folds]
    cells = {cell: Errors.joined([own[cell] for own in scores]) for cell in scores[0]}
    speakers = [speaker for fold in folds for speaker in fold.speakers(config.evaluate).values()]
    loops = find_loops(folds[0]) if config.heard == "audio" else {}
    calm = without_loops(cells, loops)
    by_speaker = are_enough(speakers)
    if by_speaker:
        cells = {cell: errors.by_speaker(speakers) for cell, errors in cells.items()}
        calm = {cell: errors.by_speaker(speakers) for cell, errors in calm.items()}
    return Results(
        title=config.title,
        description=config.description,
        notes=_notes(folds[0]),
        setup=config.setup,
        split=config.evaluate,
        measure=folds[0].measure,
        utterances=len(speakers),
        resampled="speakers" if by_speaker else "utterances",
        cells=cells,
        tuned_in_noise=bool(config.dev_conditions),
        conditions=config.test_conditions(),
        named_groups=config.groups(),
        baseline=NONE if config.heard == "audio" else config.baseline,
        tuned=_tuned(folds),
        had_choice=_had_choice(folds[0]),
        tables=config.tables,
        targets=config.targets,
        stand_ins=dict(pair.split("=") for pair in config.stand_ins),
        denoisers={
            c.label: c.source for c in folds[0].candidates if isinstance(c, EnhancerCandidate)
        },
        runaways={cell: int(own.sum()) for cell, own in loops.items()},
        without_loops=calm,
        is_users=_is_users(folds[0]),
        warnings=list(dict.fromkeys(doubt for fold in folds for doubt in read_doubts(fold))),
    )


def find_loops(experiment: Experiment) -> dict[Cell, np.ndarray]:
    """Which utterances' hypotheses have a repetition loop."""
    loops = {}
    for system, data in experiment.cells:
        pairs = map(sides, read_alignments(experiment, system, data).values())
        cell = system.cell._replace(condition=data.condition_name)
        loops[cell] = np.array([is_runaway(*pair) for pair in pairs])
    return loops


def without_loops(cells: dict[Cell, Errors], loops: dict[Cell, np.ndarray]) -> dict[Cell, Errors]:
    """All of a back-end's systems lose the same utterances, so that they stay paired."""
    calm = {}
    for cell in loops:
        rivals = [own for key, own in loops.items() if key._replace(frontend=cell.frontend) == cell]
        calm[cell] = Errors(*cells[cell].table * ~np.any(rivals, axis=0))
    return calm


def _is_users(experiment: Experiment) -> bool:
    """Whether ``compare`` prepared the corpus. No recipe's preparer has these sources."""
    record = corpus.corpus_step(experiment.root).record()
    return record is not None and {"test", "options"} <= record.sources.keys()


def _notes(experiment: Experiment) -> str:
    path = corpus.corpus_step(experiment.root).path / corpus.NOTES
    return path.read_text(encoding="utf-8") if path.exists() else ""


def _tuned(folds: Sequence[Experiment]) -> dict[Cell, dict[str, str]]:
    """Where the folds chose differently, the range of their choices."""
    found: dict[Cell, dict[str, str]] = {}
    for systems in zip(*(fold.systems for fold in folds), strict=True):
        chosen, at_edge = [], []
        for fold, system in zip(folds, systems, strict=True):
            chosen.append(fold.tuned(system))
            at_edge += open_edges(fold.backend(system), system, chosen[-1])
        found[systems[0].cell] = {
            name: _range([best[axis] for best in chosen]) + page.EDGE * (axis in at_edge)
            for axis, name in folds[0].backend(systems[0]).axis_names.items()
            if axis in chosen[0]
        }
    return found


def _had_choice(experiment: Experiment) -> bool:
    grids = (experiment.backend(system).grid(system) for system in experiment.systems)
    return any(len(axis) > 1 for grid in grids for axis in grid.values())


def _range(values: Sequence[float]) -> str:
    return " to ".join(f"{value:g}" for value in sorted({min(values), max(values)}))


def _write(setups: Sequence[Sequence[Experiment]], command: str, folder: Path) -> None:
    everything = [gather_results(folds) for folds in setups]
    html_only = []
    for folds, results in zip(setups, everything, strict=True):
        html_only += details(folds[0], results, folder)
    config = setups[0][0].config
    last = "transformers" if config.heard == "audio" else "kaldi-decoder"
    footer = files.provenance(config.seed, command, (*files.PACKAGES, last))
    page.write_report(everything, footer=footer, html_only=html_only, folder=folder)
