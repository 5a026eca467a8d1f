"""A paper's table with our figures beside its own, and the tests of its claims."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from frontbase.errors import InputError
from frontbase.options import Options
from frontbench.io.configfile import read_config
from frontbench.report.claims import Claim, Finding, claims_table
from frontbench.report.document import Block, Heading, Table, Text
from frontbench.report.results import Results
from frontbench.scoring.selection import Selector


@dataclass(frozen=True, kw_only=True)
class PaperRates(Options):
    """The paper's own error rates behind a claim: its baseline's, then its method's.

    Attributes:
        noisy: The means over the cells that the claim pools.
        clean: On clean speech. The method's is left out if the paper has none.
    """

    noisy: tuple[float, ...] = ()
    clean: tuple[float, ...] = ()

    def check(self) -> None:
        if len(self.noisy) != 2 or len(self.clean) > 2:
            raise InputError("rates come in pairs. Give the baseline's and then the method's.")

    def finding(self) -> Finding:
        """By the same formulas as ours, as if every resampling gave the same."""
        baseline, system = (np.full(2, rate) for rate in self.noisy)
        clean_baseline, clean_system, *_ = *(np.full(2, rate) for rate in self.clean), None, None
        return Finding.of(system, baseline, clean_system, clean_baseline)


@dataclass(frozen=True, kw_only=True)
class Comparison(Options):
    """That ``system`` has a lower WER than ``baseline``, on the cells of ``within``.

    Attributes:
        system: The method as printed, if the table has it.
        ours: Our variant of it, if there is one.
        our_baseline: What that is measured against, if not ``baseline``.
        source: Who says so. Without one, the table's source does.
        paper: The relative reduction that the paper reports.
    """

    claim: str
    baseline: Selector
    system: Selector | None = None
    ours: Selector | None = None
    our_baseline: Selector | None = None
    within: Selector = field(default_factory=Selector)
    source: str = ""
    paper: str = ""
    rates: PaperRates | None = None


@dataclass(frozen=True, kw_only=True)
class PaperTable(Options):
    """A file of ``conf/tables``. A cell pools the results that its row and column both select.

    Attributes:
        paper_title: With ``authors``, it heads a report that shows this table.
        description: A few sentences under the table's own ``title``.
        clean: The condition without noise, if it is not the experiment's first.
        figures: The paper's own, row by row, if it has any; a negative one stands for none.
            Rows and columns that the paper lacks come last, and need none.
    """

    source: str = ""
    paper_title: str = ""
    authors: str = ""
    title: str = ""
    description: str = ""
    clean: str = ""
    measure: Literal["wer", "accuracy"] = "wer"
    corner: str = ""
    within: Selector = field(default_factory=Selector)
    rows: tuple[Selector, ...] = ()
    columns: tuple[Selector, ...] = ()
    figures: tuple[tuple[float, ...], ...] = ()
    claims: tuple[Comparison, ...] = ()

    def check(self) -> None:
        lengths = {len(row) for row in self.figures}
        is_too_large = len(self.figures) > len(self.rows) or max(lengths, default=0) > len(
            self.columns
        )
        if is_too_large or len(lengths) > 1:
            raise InputError("figures must have a number for each row and column. Count them.")

    def figure(self, row: int, column: int) -> float:
        is_given = row < len(self.figures) and column < len(self.figures[row])
        return self.figures[row][column] if is_given else -1


def _standing_in(selector: Selector, results: Results) -> Selector:
    """With the noises that the experiment really used in place of the paper's."""
    for theirs, ours in results.stand_ins.items():
        selector = replace(
            selector,
            label=selector.label.replace(theirs, f"{ours} for {theirs}"),
            condition=tuple(pattern.replace(theirs, ours) for pattern in selector.condition),
        )
    return selector


def opening(paper: PaperTable, level: int = 1) -> list[Block]:
    """The paper's title and authors, with which its page begins."""
    return [Heading(paper.paper_title, level), Text(paper.authors)] if paper.paper_title else []


def _table(paper: PaperTable, results: Results) -> list[Block]:
    """Without the rows and columns of which nothing was run; those of the paper are named."""
    rows, columns = ([_standing_in(s, results) for s in own] for own in (paper.rows, paper.columns))
    found = {
        (r, c): errors.wer if paper.measure == "wer" else 100 - errors.wer
        for r, row in enumerate(rows)
        for c, column in enumerate(columns)
        if (errors := results.select(paper.within, row, column))
    }
    if not found:
        return []
    kept_rows, kept_columns = (sorted(set(own)) for own in zip(*found, strict=True))

    def cell(r: int, c: int) -> str:
        ours = f"{found[r, c]:.1f}" if (r, c) in found else "-"
        figure = paper.figure(r, c)
        return f"{ours} ({figure})" if figure >= 0 else ours

    table = Table(
        [paper.corner, *(columns[c].label for c in kept_columns)],
        [[rows[r].label, *(cell(r, c) for c in kept_columns)] for r in kept_rows],
    )
    note = "Word error rate in percent" if paper.measure == "wer" else "Word accuracy in percent"
    note += ": ours, then **in brackets the paper's** on its own data." if paper.figures else "."
    width = len(paper.figures[0]) if paper.figures else 0
    for kind, theirs, kept in (
        ("rows", paper.rows[: len(paper.figures)], kept_rows),
        ("columns", paper.columns[:width], kept_columns),
    ):
        if absent := [own.label for index, own in enumerate(theirs) if index not in kept]:
            note += f" The paper's {kind} that were not run: {'; '.join(absent)}."
    return [Text(note), table]


def measured_claims(
    paper: PaperTable,
    rates: Callable[[Selector, Selector], np.ndarray | None],
    data: str,
    measure: str,
    clean: str = "",
) -> list[Claim]:
    """Those for which there are results.

    Args:
        rates: From a system and the cells to pool, to its resampled error rate if it was run.
        clean: The condition without noise, if there is one.
    """

    def finding(system: Selector | None, baseline: Selector, within: Selector) -> Finding | None:
        if system is None:
            return None
        own, base = rates(system, within), rates(baseline, within)
        if own is None or base is None:
            return None
        if not clean or within.condition == (clean,):
            return Finding.of(own, base)
        quiet = replace(within, condition=(clean,))
        return Finding.of(own, base, rates(system, quiet), rates(baseline, quiet))

    claims = [
        Claim(
            source=test.source or paper.source,
            claim=test.claim,
            paper=test.paper,
            data=data,
            measure=measure,
            printed=finding(test.system, test.baseline, test.within),
            ours=finding(test.ours, test.our_baseline or test.baseline, test.within),
            theirs=test.rates.finding() if test.rates else None,
        )
        for test in paper.claims
    ]
    return [claim for claim in claims if claim.printed or claim.ours]


def _rates(results: Results, system: Selector, within: Selector) -> np.ndarray | None:
    errors = results.select(system, _standing_in(within, results))
    return errors.rates() if errors else None


class Section(NamedTuple):
    """One of a config's ``tables``: its file, the table with our figures, and its claims."""

    paper: PaperTable
    table: Sequence[Block]
    claims: Sequence[Claim]

    def blocks(self, level: int, with_claims: bool = True) -> list[Block]:
        """Nothing, if there is nothing to show."""
        claims = [claims_table(self.claims)] if self.claims and with_claims else []
        if not (self.table or claims):
            return []
        heading = Heading(self.paper.title, level)
        return [heading, Text(self.paper.description), *self.table, *claims]


def paper_sections(results: Results) -> list[Section]:
    sections = []
    for paper in (read_config(PaperTable, Path(name)) for name in results.tables):
        clean = paper.clean or results.conditions[0].name
        rates = partial(_rates, results)
        claims = measured_claims(paper, rates, results.title, results.measure, clean)
        sections.append(Section(paper, _table(paper, results), claims))
    return sections
