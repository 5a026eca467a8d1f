"""The report of one or more recognition experiments."""

from collections.abc import Sequence
from pathlib import Path

from frontbench.io.csvfile import write_csv
from frontbench.noise.scene import Scene
from frontbench.report import files, tables
from frontbench.report.claims import Claim, write_claims
from frontbench.report.document import Block, Heading, Picture, Text, markdown_table
from frontbench.report.papers import paper_sections
from frontbench.report.plot import plot_wer
from frontbench.report.results import Results
from frontbench.scoring.bootstrap import REPLICATIONS

_METHOD = (
    "In brackets after a WER is its 95% interval. A change is the noisy mean minus the baseline's, "
    "and p is from the paired test. An arrow marks a cell that is lower or higher than the "
    "baseline at p < 0.05, with no correction for the number of cells. A claim counts as "
    "reproduced if the whole interval of its relative reduction is above zero. Intervals and tests "
    f"resample utterances {REPLICATIONS:,} times, keeping an utterance's conditions together. They "
    "leave out the spread between training seeds and between sets of speakers. The back-ends' "
    "settings were tuned on clean development speech. Training is on clean speech unless "
    f"a back-end says `multi`; `fmllr` marks an adapted second pass. `{files.RESULTS}` has every "
    "cell's counts and interval."
)


def _overview(results: Results, level: int, folder: Path) -> list[Block]:
    sample = next(iter(results.cells.values()))
    blocks: list[Block] = [
        Heading(results.title, level),
        Text(results.description),
        Text(
            f"Word error rate in percent on the {results.split} set: {len(sample.words)} "
            f"utterances and {sample.words.sum()} words a condition."
        ),
        tables.summary(results),
    ]
    if results.named_groups:
        blocks += [Text("By group:"), tables.by_group(results)]
    if results.repeats > 1:
        blocks += [
            Text(f"With the network trained from {results.repeats} seeds:"),
            tables.over_seeds(results),
        ]
    if (
        len(results.conditions) == len({s.frontend for s in results.systems}) == 1
    ):  # A panel would hold one point.
        return blocks
    picture = "-".join(filter(None, ["results", results.setup])) + ".png"
    plot_wer(results, folder / picture)
    return [*blocks, Picture(picture, "Word error rate against SNR")]


def _by_condition(results: Results, level: int) -> list[Block]:
    blocks: list[Block] = []
    for name in dict.fromkeys(system.back_end for system in results.systems):
        systems = [system for system in results.systems if system.back_end == name]
        blocks += [Heading(f"By condition: {name}", level), tables.by_condition(results, systems)]
    return blocks


def write_report(
    everything: Sequence[Results], footer: Sequence[Block], html_only: Sequence[Block], folder: Path
) -> None:
    """Fill ``folder`` with the pages, pictures and CSV files of one or more configs."""
    blocks: list[Block] = []
    claims: list[Claim] = []
    summary = ""
    for index, results in enumerate(everything):
        level = 2 if index else 1
        sections, own_claims = paper_sections(results, level + 1)
        blocks += _overview(results, level, folder) + sections
        # A scene's conditions are the cells of its paper's tables.
        if not (isinstance(results.conditions[0], Scene) and results.tables):
            blocks += _by_condition(results, level + 1)
        claims += own_claims
        summary += f"{results.title}: WER %\n\n{markdown_table(tables.summary(results))}\n\n"
    blocks += [Heading("Method"), Text(_METHOD), *footer]
    files.write_pages(folder, blocks, summary, html_only)
    write_csv(folder / files.RESULTS, (row for results in everything for row in results.rows()))
    write_claims(folder, claims)
