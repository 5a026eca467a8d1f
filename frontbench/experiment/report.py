"""Stage 8: the results as a Markdown page with a plot."""

import operator
from collections.abc import Sequence
from functools import partial, reduce
from importlib.metadata import version
from pathlib import Path

from frontbench.experiment.decoding import tuned_weights
from frontbench.experiment.layout import Experiment, System
from frontbench.experiment.plot import plot_wer
from frontbench.experiment.scores import RESULTS, count_errors
from frontbench.jobs import Job, run_jobs
from frontbench.scoring import REPLICATIONS, Errors, compare
from frontbench.steps import Step, write_atomically

PAGE, PLOT, SUMMARY = "RESULTS.md", "results.png", "summary.md"
_PACKAGES = ("robust-frontends", "lhotse", "torch", "numpy", "kaldi-decoder")


def write_report(experiment: Experiment, command: str, publish: Path | None) -> str:
    """Write the report, copy it to ``publish`` if that is given, and return its main table."""
    config = experiment.config
    settings = {"title": config.title, "description": config.description, "command": command}
    step = Step(experiment.root / "report", "Run stage 8", settings, (experiment.scoring_step(),))
    run_jobs("report", [Job(step, partial(_write, experiment, command))], num_workers=1)
    if publish is not None:
        publish.mkdir(parents=True, exist_ok=True)
        for name in (PAGE, PLOT, RESULTS):
            write_atomically(publish / name, (step.path / name).read_bytes())
    summary = (step.path / SUMMARY).read_text(encoding="utf-8")
    return f"{summary}\nReport: {step.path / PAGE}\nPlot:   {step.path / PLOT}\n"


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[str]], labels: int = 1) -> str:
    """Padded, so that it reads well as text too. Columns after ``labels`` are right-aligned."""
    widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = ["-" * w if i < labels else "-" * (w - 1) + ":" for i, w in enumerate(widths)]

    def line(cells: Sequence[str]) -> str:
        padded = (
            c.ljust(widths[i]) if i < labels else c.rjust(widths[i]) for i, c in enumerate(cells)
        )
        return f"| {' | '.join(padded)} |\n"

    return "".join(map(line, [header, rule, *rows]))


def _with_interval(errors: Errors) -> str:
    return "{:.1f} ({:.1f}-{:.1f})".format(errors.wer, *errors.interval())


def _groups(experiment: Experiment) -> dict[str, list[int]]:
    """The test sets that are pooled in the summary: clean, and the noisy ones of each channel."""
    groups = {"clean": [0]}
    for index, data in enumerate(experiment.test_sets):
        if data.condition.noises:
            channel = f", {Path(data.condition.channel).stem}" if data.condition.channel else ""
            groups.setdefault(f"noisy mean{channel}", []).append(index)
    return groups


def _summary(experiment: Experiment, counts: dict[str, list[Errors]]) -> str:
    def pooled(system: System, members: list[int]) -> Errors:
        return reduce(operator.add, (counts[system.name][index] for index in members))

    def against_baseline(system: System, members: list[int]) -> list[str]:
        baseline = experiment.baseline_of(system)
        if baseline.name == system.name:
            return ["baseline", ""]
        test = compare(pooled(system, members), pooled(baseline, members))
        p_value = "<0.001" if test.p_value < 0.001 else f"{test.p_value:.3f}"
        return [f"{test.difference:+.1f} ({test.low:+.1f} to {test.high:+.1f})", p_value]

    groups = _groups(experiment)
    header = ["back-end", "front-end", "clean"]
    rows = [
        [s.backend, s.frontend.label, _with_interval(counts[s.name][0])] for s in experiment.systems
    ]
    for name, members in list(groups.items())[1:]:
        header += [name, "change", "p"]
        for row, system in zip(rows, experiment.systems, strict=True):
            row += [_with_interval(pooled(system, members)), *against_baseline(system, members)]
    return markdown_table(header, rows, labels=2)


def _by_condition(experiment: Experiment, counts: dict[str, list[Errors]], backend: str) -> str:
    systems = [system for system in experiment.systems if system.backend == backend]
    baseline = counts[experiment.baseline_of(systems[0]).name]
    rows = []
    for index, data in enumerate(experiment.test_sets):
        cells = []
        for system in systems:
            errors = counts[system.name][index]
            test = compare(errors, baseline[index])
            mark = " " if test.p_value >= 0.05 else "↓" if test.difference < 0 else "↑"
            cells.append(f"{mark} {errors.wer:.1f}".strip())
        rows.append([data.condition.name, *cells])
    weights = [tuned_weights(experiment, system) for system in systems]
    rows.append(
        ["*LM weight, penalty*", *("{lm_weight:g}, {penalty:g}".format(**w) for w in weights)]
    )
    return markdown_table(["condition", *(system.frontend.label for system in systems)], rows)


def _write(experiment: Experiment, command: str, folder: Path) -> None:
    config, counts = experiment.config, count_errors(experiment)
    summary, clean = _summary(experiment, counts), counts[experiment.systems[0].name][0]
    baseline = experiment.baseline_of(experiment.systems[0]).frontend.label
    sections = [
        f"# {config.title}",
        config.description.strip(),
        f"Word error rate in percent on the {config.evaluate} set ({len(clean.words)} utterances, "
        f"{clean.words.sum()} words a condition), after training on clean speech. In brackets are "
        f"95% intervals. *Change* is the noisy mean minus that of `{baseline}`, and *p* is from "
        "the paired test.",
        summary,
        f"![Word error rate against SNR]({PLOT})",
    ]
    for backend in config.backends:
        sections += [f"## {backend.upper()}/HMM", _by_condition(experiment, counts, backend)]
    versions = ", ".join(f"{package} {version(package)}" for package in _PACKAGES)
    sections += [
        "## Method",
        f"An arrow marks a cell that is lower or higher than `{baseline}` at p < 0.05, with no "
        f"correction for the number of cells. Intervals and tests resample utterances "
        f"{REPLICATIONS:,} times, keeping an utterance's conditions together. They leave out the "
        "spread between training seeds and between sets of speakers. The LM weight and insertion "
        f"penalty were tuned on clean speech of held-out training speakers. [{RESULTS}]({RESULTS}) "
        "has every cell's counts and interval.",
        f"This page was generated with seed {config.seed} and {versions}, by:",
        f"```sh\n{command}\n```",
    ]
    page = "\n\n".join(section.strip() for section in sections if section) + "\n"
    (folder / PAGE).write_text(page, encoding="utf-8")
    (folder / SUMMARY).write_text(f"{config.title}: WER %\n\n{summary}", encoding="utf-8")
    (folder / RESULTS).write_bytes((experiment.scoring_step().path / RESULTS).read_bytes())
    plot_wer(experiment, counts, folder / PLOT)
