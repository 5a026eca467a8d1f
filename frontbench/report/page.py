"""The report of one or more recognition experiments."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from frontbench.backends.systems import Cell
from frontbench.io.csvfile import write_csv
from frontbench.noise.scene import Scene
from frontbench.report import advice, by_recogniser, files, tables, verdict
from frontbench.report.claims import (
    SHARES,
    VERDICTS,
    Claim,
    claims_table,
    claims_verdict,
    write_claims,
)
from frontbench.report.document import (
    Block,
    Callout,
    Heading,
    Picture,
    Text,
    to_markdown,
)
from frontbench.report.papers import Section, opening, paper_sections
from frontbench.report.plot import plot_wer
from frontbench.report.results import Results
from frontbench.scoring.bootstrap import REPLICATIONS
from frontbench.scoring.errors import ENOUGH_SPEAKERS
from frontbench.scoring.repetitions import MIN_TIMES, MIN_WORDS

#: Marks a tuned value that is the first or last of those tried.
EDGE = "†"


def is_by_recogniser(everything: Sequence[Results]) -> bool:
    return any(results.targets or not results.can_be_ranked for results in everything)


def _left_out(results: Results) -> str:
    """What the intervals do not cover."""
    if results.resampled == "speakers":
        return "" if results.denoisers else "They leave out the spread between training seeds."
    seeds = "" if results.denoisers else ", as is that between training seeds"
    return (
        f"Speakers are resampled only if the data names {ENOUGH_SPEAKERS} or more, so the "
        f"spread between sets of speakers is left out{seeds}."
    )


def _pretrained_method(results: Results, is_advised: bool) -> list[str]:
    return [
        "`none` is the unprocessed audio.",
        advice.METHOD if is_advised and len(results.denoisers) > 1 else "",
        "Transcripts and hypotheses are normalised alike. A repetition loop is a hypothesis with a "
        f"phrase {MIN_TIMES} times or more in a row, over at least {MIN_WORDS} words, where the "
        "transcript has none; its errors count.",
    ]


def _method(everything: Sequence[Results], is_ranked: bool) -> str:
    results = everything[0]
    units = len(next(iter(results.cells.values())).words)
    unchanged = "unaltered" if results.is_users else "clean"
    has_changes = not is_by_recogniser(everything)
    sentences = [
        f"In brackets after a {results.measure} is its 95% interval. A change is the mean before "
        "it minus the baseline's, and p is from the paired test."
        if has_changes
        else "Each p is from the paired test.",
        "An arrow marks a cell that is lower or higher than the baseline at p < 0.05, with no "
        "correction for the number of cells.",
        f"Intervals and tests resample the {units} {results.resampled} {REPLICATIONS:,} times, "
        f"keeping each one's conditions together. {_left_out(results)}".strip(),
        verdict.few_units(units, results.resampled),
    ]
    if results.had_choice and any(results.tuned.values()):
        heard = f"{unchanged} and degraded" if results.tuned_in_noise else unchanged
        values = (v for own in everything for best in own.tuned.values() for v in best.values())
        has_edge = any(EDGE in value for value in values)
        edge = f"; {EDGE} marks a best value at the grid's edge" if has_edge else ""
        sentences.append(
            f"Every system of a {results.headings[0]} was tuned over the same grid, on {heard} "
            f"development speech{edge}."
        )
    if results.denoisers:
        sentences += _pretrained_method(results, is_advised=has_changes)
    else:
        sentences.append(
            f"Training is on {unchanged} speech unless a back-end says `multi`; `fmllr` marks an "
            "adapted second pass."
        )
        sentences += [verdict.METHOD] * is_ranked
    sentences.append(f"`{files.RESULTS}` has every cell's counts and interval.")
    return " ".join(filter(None, sentences))


def _is_oracle(results: Results, system: Cell) -> bool:
    """Whether it is an array's receiver that sees the answer, and so is no rival."""
    return isinstance(results.conditions[0], Scene) and system.frontend.startswith("oracle")


def _verdicts(results: Results) -> list[Block]:
    """What to use before each pretrained recogniser, or how each back-end's front-ends rank."""
    if results.denoisers and (advised := advice.advice(results)):
        return advised
    conditions = advice.judged_conditions(results)
    where = " in the degraded conditions" if len(results.conditions) > 1 else ""
    groups = results.by_back_end()
    if all(len(systems) == 1 for systems in groups.values()):
        contests = {"": {name: systems[0] for name, systems in groups.items()}}
    else:
        contests = {
            name: {s.frontend: s for s in systems if s is systems[0] or not _is_oracle(results, s)}
            for name, systems in groups.items()
        }
    blocks: list[Block] = []
    for name, systems in contests.items():
        errors = {label: results.errors(own, conditions) for label, own in systems.items()}
        prefix = f"With {name}: " if len(contests) > 1 else ""
        blocks.append(Text(prefix + verdict.verdict(errors, results.measure, where)))
    return blocks


def _introduction(results: Results) -> list[Block]:
    warnings = (Text(f"**Warning:** {warning}") for warning in results.warnings)
    return [*warnings, Text(results.description)]


def _overview(results: Results, folder: Path, group_key: bool = True) -> list[Block]:
    sizes = [results.errors(results.systems[0], [c.name]).words.sum() for c in results.conditions]
    most = "at most " if min(sizes) < max(sizes) else ""
    blocks: list[Block] = [
        Text(
            f"{results.token.capitalize()} error rate in percent on the {results.split} set: "
            f"{most}{results.utterances} utterances and {max(sizes)} {results.token}s a condition."
        ),
        tables.summary(results),
    ]
    if results.named_groups:
        blocks += [Text(tables.group_key(results) if group_key else "By group:")]
        blocks += [tables.by_group(results)]
    if results.repeats > 1:
        blocks += [
            Text(f"With the network trained from {results.repeats} seeds:"),
            tables.over_seeds(results),
        ]
    picture = "-".join(filter(None, ["results", results.setup])) + ".png"
    plot_wer(results, folder / picture)
    return [*blocks, Picture(picture, f"{results.measure} in each condition")]


def _by_condition(results: Results, level: int) -> list[Block]:
    # A scene's conditions are the cells of its paper's tables.
    if isinstance(results.conditions[0], Scene) and results.tables:
        return []
    blocks: list[Block] = []
    for name, systems in results.by_back_end().items():
        blocks += [Heading(f"By condition: {name}", level), tables.by_condition(results, systems)]
    return blocks


def _claims_key(claims: Sequence[Claim]) -> Text:
    findings = [found for claim in claims for found in (claim.printed, claim.ours) if found]
    has_clean = any(found.share or found.clean_change for found in findings)
    return Text(" ".join([VERDICTS] * bool(claims) + [SHARES] * has_clean))


def _claims(sections: Sequence[Section]) -> list[Claim]:
    return [claim for section in sections for claim in section.claims]


def _further_claims(sections: Sequence[Section]) -> list[Claim]:
    """Marked as not of a paper's main table."""
    return [c._replace(table=own.paper.title or c.data) for own in sections for c in own.claims]


def _blocks(sections: Sequence[Section], level: int) -> list[Block]:
    return [block for section in sections for block in section.blocks(level)]


class _Part(NamedTuple):
    """What one config adds to the page, to what is printed at the end, and to the claims' file."""

    blocks: list[Block]
    printed: list[Block]
    claims: list[Claim]


def _ranking_part(results: Results, sections: Sequence[Section], level: int, folder: Path) -> _Part:
    """It opens with the best front-end."""
    claims = _claims(sections)
    verdicts = Callout([*_verdicts(results), claims_verdict(claims)])
    blocks = [Heading(results.title, level), verdicts, *_introduction(results)]
    blocks += [*_overview(results, folder), *_blocks(sections, level + 1), _claims_key(claims)]
    return _Part(blocks + _by_condition(results, level + 1), [verdicts], claims)


def _paper_part(results: Results, sections: Sequence[Section], level: int, folder: Path) -> _Part:
    """It opens with the paper's tables, up to the first with claims, and the verdict on those."""
    last = next((index for index, own in enumerate(sections) if own.paper.claims), 0)
    main, further, claims = sections[: last + 1], sections[last + 1 :], sections[last].claims
    shown = [block for own in main for block in own.blocks(level + 1, with_claims=False)]
    blocks = [*opening(sections[0].paper, level), *_introduction(results), *shown]
    if results.named_groups:
        blocks.append(Text(tables.group_key(results)))
    callout = Callout([claims_verdict([c for c in claims if c.source == main[-1].paper.source])])
    if claims:
        blocks += [Heading("Verdict", level + 1), callout, claims_table(claims)]
    blocks += [_claims_key(claims or _claims(further)), *_blocks(further, level + 1)]
    blocks += [Heading(results.title, level + 1), *_overview(results, folder, group_key=False)]
    blocks += _by_condition(results, level + 2)
    return _Part(blocks, [*shown, callout], [*claims, *_further_claims(further)])


def _further_part(results: Results, sections: Sequence[Section], folder: Path) -> _Part:
    """The same paper's tables in other conditions, on which its verdict does not rest."""
    blocks = [Heading(results.title), *_introduction(results), *_blocks(sections, 3)]
    blocks += [Heading("All systems", 3), *_overview(results, folder), *_by_condition(results, 3)]
    return _Part(blocks, [], _further_claims(sections))


def _config_parts(everything: Sequence[Results], folder: Path) -> tuple[_Part, bool]:
    """Each config's part in turn, and whether any ranks its front-ends."""
    whole, opened, is_ranked = _Part([], [], []), set(), False
    for index, results in enumerate(everything):
        level, sections = 2 if index else 1, paper_sections(results)
        title = sections[0].paper.paper_title if sections else ""
        if not (title and any(own.table or own.claims for own in sections)):
            part, is_ranked = _ranking_part(results, sections, level, folder), True
        elif title in opened:
            part = _further_part(results, sections, folder)
        else:
            part = _paper_part(results, sections, level, folder)
            opened.add(title)
        summary: list[Block] = [
            Text(f"{results.title}: {results.measure} %"),
            tables.summary(results),
        ]
        whole.blocks.extend(part.blocks)
        whole.printed.extend([*part.printed, *summary])
        whole.claims.extend(part.claims)
    return whole, is_ranked


def write_report(
    everything: Sequence[Results], footer: Sequence[Block], html_only: Sequence[Block], folder: Path
) -> None:
    """Fill ``folder`` with the pages, pictures and CSV files of one or more configs."""
    if is_by_recogniser(everything):
        whole, is_ranked = _Part(*by_recogniser.page(everything, folder), claims=[]), False
    else:
        whole, is_ranked = _config_parts(everything, folder)
    method = [
        Heading("Method"),
        Text(everything[0].notes),
        Text(_method(everything, is_ranked)),
        *footer,
    ]
    files.write_pages(folder, whole.blocks, f"{to_markdown(whole.printed)}\n", html_only, method)
    write_csv(folder / files.RESULTS, (row for results in everything for row in results.rows()))
    write_claims(folder, whole.claims)
