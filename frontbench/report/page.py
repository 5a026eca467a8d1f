"""The report of one or more recognition experiments."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.steps import Step
from frontbench.experiment.details import details
from frontbench.experiment.layout import Experiment
from frontbench.io.csvfile import write_csv
from frontbench.io.fingerprint import digest
from frontbench.report import files, tables
from frontbench.report.claims import write_claims
from frontbench.report.document import Block, Heading, Picture, Text, markdown_table
from frontbench.report.papers import paper_sections
from frontbench.report.plot import plot_wer
from frontbench.report.results import Results
from frontbench.scoring.errors import REPLICATIONS
from frontends.textfile import read_bytes

_METHOD = (
    "In brackets after a WER is its 95% interval. A change is the noisy mean minus the baseline's, "
    "and p is from the paired test. An arrow marks a cell that is lower or higher than the "
    "baseline at p < 0.05, with no correction for the number of cells. A claim counts as "
    "reproduced if the whole interval of its relative reduction is above zero. Intervals and tests "
    f"resample utterances {REPLICATIONS:,} times, keeping an utterance's conditions together. They "
    "leave out the spread between training seeds and between sets of speakers. The LM weight and "
    "insertion penalty were tuned on clean development speech. Training is on clean speech unless "
    f"a back-end says `multi`; `fmllr` marks an adapted second pass. `{files.RESULTS}` has every "
    "cell's counts and interval."
)


def write_report(
    setups: Sequence[Sequence[Experiment]], exp_dir: Path, command: str, publish: Path | None
) -> str:
    """Write the report, copy it to ``publish`` if that is given, and return its main tables.

    Args:
        setups: For each config, its folds.
    """
    configs = [folds[0].config for folds in setups]
    settings = {"configs": [config.to_dict() for config in configs], "command": command}
    inputs = tuple(fold.scoring_step() for folds in setups for fold in folds)
    sources = {name: digest(read_bytes(Path(name))) for c in configs for name in c.tables}
    step = Step(exp_dir / "report", "Run stage 8", settings, inputs, sources)
    run_jobs("report", [Job(step, partial(_write, setups, command))])
    return files.finish(step.path, publish)


def _overview(results: Results, level: int, folder: Path) -> list[Block]:
    config, sample = results.config, next(iter(results.cells.values()))
    blocks: list[Block] = [
        Heading(config.title, level),
        Text(config.description),
        Text(
            f"Word error rate in percent on the {config.evaluate} set: {len(sample.words)} "
            f"utterances and {sample.words.sum()} words a condition."
        ),
        tables.summary(results),
    ]
    if (seeds := tables.over_seeds(results)).rows and config.repeats > 1:
        blocks += [Text(f"With the network trained from {config.repeats} seeds:"), seeds]
    if len(results.conditions) == len(config.frontends) == 1:  # A panel would hold one point.
        return blocks
    picture = "-".join(filter(None, ["results", config.setup])) + ".png"
    plot_wer(results, folder / picture)
    return [*blocks, Picture(picture, "Word error rate against SNR")]


def _by_condition(results: Results, level: int) -> list[Block]:
    blocks: list[Block] = []
    for name in dict.fromkeys(system.back_end for system in results.systems):
        systems = [system for system in results.systems if system.back_end == name]
        blocks += [Heading(f"By condition: {name}", level), tables.by_condition(results, systems)]
    return blocks


def _write(setups: Sequence[Sequence[Experiment]], command: str, folder: Path) -> None:
    everything = [Results(folds) for folds in setups]
    blocks, claims, summaries = list[Block](), [], []
    for index, results in enumerate(everything):
        level = 2 if index else 1
        sections, own_claims = paper_sections(results, level + 1)
        blocks += _overview(results, level, folder) + sections
        if not (results.config.array and results.config.tables):
            blocks += _by_condition(results, level + 1)
        claims += own_claims
        summaries.append(
            f"{results.config.title}: WER %\n\n{markdown_table(tables.summary(results))}\n\n"
        )
    blocks += [
        Heading("Method"),
        Text(_METHOD),
        *files.provenance(everything[0].config.seed, command),
    ]
    files.write_pages(
        folder,
        blocks,
        "".join(summaries),
        [b for results in everything for b in details(results, folder)],
    )
    write_csv(folder / files.RESULTS, (row for results in everything for row in results.rows()))
    write_claims(folder, claims)
