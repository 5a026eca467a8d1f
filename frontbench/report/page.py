"""The report of one or more recognition experiments."""

from collections.abc import Sequence
from pathlib import Path

from frontbench.io.csvfile import write_csv
from frontbench.noise.scene import Scene
from frontbench.report import advice, files, tables, verdict
from frontbench.report.claims import Claim, claims_verdict, write_claims
from frontbench.report.document import (
    Block,
    Callout,
    Heading,
    Picture,
    Text,
    markdown_table,
    to_markdown,
)
from frontbench.report.papers import paper_sections
from frontbench.report.plot import plot_wer
from frontbench.report.results import Results
from frontbench.scoring.bootstrap import REPLICATIONS
from frontbench.scoring.errors import ENOUGH_SPEAKERS
from frontbench.scoring.repetitions import MIN_TIMES, MIN_WORDS

#: Marks a tuned value that is the first or last of those tried.
EDGE = "†"


def _left_out(results: Results) -> str:
    """What the intervals do not cover."""
    if results.resampled == "speakers":
        return "" if results.denoisers else "They leave out the spread between training seeds."
    seeds = "" if results.denoisers else ", as is that between training seeds"
    return (
        f"Speakers are resampled only if the data names {ENOUGH_SPEAKERS} or more, so the "
        f"spread between sets of speakers is left out{seeds}."
    )


def _pretrained_method(results: Results) -> list[str]:
    return [
        "`none` is the unprocessed audio.",
        advice.METHOD if len(results.denoisers) > 1 else "",
        "Transcripts and hypotheses are normalised alike. A repetition loop is a hypothesis with a "
        f"phrase {MIN_TIMES} times or more in a row, over at least {MIN_WORDS} words, where the "
        "transcript has none; its errors count.",
    ]


def _method(results: Results) -> str:
    units = len(next(iter(results.cells.values())).words)
    unchanged = "unaltered" if results.is_users else "clean"
    sentences = [
        f"In brackets after a {results.measure} is its 95% interval. A change is the mean before "
        "it minus the baseline's, and p is from the paired test. An arrow marks a cell that is "
        "lower or higher than the baseline at p < 0.05, with no correction for the number of "
        "cells.",
        f"Intervals and tests resample the {units} {results.resampled} {REPLICATIONS:,} times, "
        f"keeping each one's conditions together. {_left_out(results)}".strip(),
        verdict.few_units(units, results.resampled),
    ]
    if any(results.tuned.values()):
        heard = f"{unchanged} and degraded" if results.tuned_in_noise else unchanged
        edge = "" if results.denoisers else f"; {EDGE} marks a best value at the grid's edge"
        sentences.append(
            f"Every system of a {results.headings[0]} was tuned over the same grid, on {heard} "
            f"development speech{edge}."
        )
    if results.denoisers:
        sentences += _pretrained_method(results)
    else:
        sentences.append(
            f"Training is on {unchanged} speech unless a back-end says `multi`; `fmllr` marks an "
            f"adapted second pass. {verdict.METHOD}"
        )
    sentences.append(f"`{files.RESULTS}` has every cell's counts and interval.")
    return " ".join(filter(None, sentences))


def _verdicts(results: Results, claims: Sequence[Claim]) -> list[Block]:
    """What to use before each pretrained recogniser, or how each back-end's front-ends rank."""
    if results.denoisers and (advised := advice.advice(results)):
        return advised
    conditions = advice.judged_conditions(results)
    where = " in the degraded conditions" if len(results.conditions) > 1 else ""
    groups = results.by_back_end()
    if all(len(systems) == 1 for systems in groups.values()):
        contests = {"": {name: systems[0] for name, systems in groups.items()}}
    else:
        contests = {name: {s.frontend: s for s in systems} for name, systems in groups.items()}
    blocks: list[Block] = []
    for name, systems in contests.items():
        errors = {label: results.errors(own, conditions) for label, own in systems.items()}
        prefix = f"With {name}: " if len(contests) > 1 else ""
        blocks.append(Text(prefix + verdict.verdict(errors, results.measure, where)))
    return [*blocks, claims_verdict(claims)] if claims else blocks


def _overview(results: Results, folder: Path) -> list[Block]:
    sample = next(iter(results.cells.values()))
    blocks: list[Block] = [
        *(Text(f"**Warning:** {warning}") for warning in results.warnings),
        Text(results.description),
        Text(
            f"{results.token.capitalize()} error rate in percent on the {results.split} set: "
            f"{results.utterances} utterances and {sample.words.sum()} {results.token}s "
            "a condition."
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
    picture = "-".join(filter(None, ["results", results.setup])) + ".png"
    plot_wer(results, folder / picture)
    return [*blocks, Picture(picture, f"{results.measure} in each condition")]


def _by_condition(results: Results, level: int) -> list[Block]:
    blocks: list[Block] = []
    for name, systems in results.by_back_end().items():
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
        verdicts = Callout(_verdicts(results, own_claims))
        blocks += [Heading(results.title, level), verdicts, *_overview(results, folder), *sections]
        # A scene's conditions are the cells of its paper's tables.
        if not (isinstance(results.conditions[0], Scene) and results.tables):
            blocks += _by_condition(results, level + 1)
        claims += own_claims
        summary += f"{to_markdown([verdicts])}\n"
        summary += (
            f"{results.title}: {results.measure} %\n\n{markdown_table(tables.summary(results))}\n\n"
        )
    method = [Heading("Method"), Text(everything[0].notes), Text(_method(everything[0])), *footer]
    files.write_pages(folder, blocks, summary, html_only, method)
    write_csv(folder / files.RESULTS, (row for results in everything for row in results.rows()))
    write_claims(folder, claims)
