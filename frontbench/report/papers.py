"""A paper's table with our figures beside its own, and the tests of its claims."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np

from frontbase.errors import InputError
from frontbase.options import Options
from frontbench.io.configfile import read_config
from frontbench.report.claims import VERDICTS, Claim, Finding, claims_table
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


def _table(paper: PaperTable, results: Results) -> Table:
    columns, rows = [_standing_in(column, results) for column in paper.columns], []
    for row_number, selector in enumerate(paper.rows):
        row = _standing_in(selector, results)
        cells = [row.label]
        for column_number, column in enumerate(columns):
            figure = paper.figure(row_number, column_number)
            errors, ours = results.select(paper.within, row, column), "-"
            if errors:
                ours = f"{errors.wer if paper.measure == 'wer' else 100 - errors.wer:.1f}"
            cells.append(f"{ours} ({figure:g})" if figure >= 0 else ours)
        rows.append(cells)
    return Table([paper.corner, *(column.label for column in columns)], rows)


def measured_claims(
    paper: PaperTable,
    rates: Callable[[Selector, Selector], np.ndarray | None],
    data: str,
    measure: str,
) -> list[Claim]:
    """Those for which there are results.

    Args:
        rates: From a system and the cells to pool, to its resampled error rate if it was run.
    """

    def finding(system: Selector | None, baseline: Selector, within: Selector) -> Finding | None:
        own = rates(system, within) if system else None
        base = rates(baseline, within)
        return None if own is None or base is None else Finding.of(own, base)

    claims = [
        Claim(
            source=test.source or paper.source,
            claim=test.claim,
            paper=test.paper,
            data=data,
            measure=measure,
            printed=finding(test.system, test.baseline, test.within),
            ours=finding(test.ours, test.our_baseline or test.baseline, test.within),
        )
        for test in paper.claims
    ]
    return [claim for claim in claims if claim.printed or claim.ours]


def _rates(results: Results, system: Selector, within: Selector) -> np.ndarray | None:
    errors = results.select(system, _standing_in(within, results))
    return errors.rates() if errors else None


def paper_sections(results: Results, level: int) -> tuple[list[Block], list[Claim]]:
    """A section for each of the config's ``tables``, and all their claims."""
    blocks: list[Block] = []
    claims: list[Claim] = []
    for paper in (read_config(PaperTable, Path(name)) for name in results.tables):
        own = measured_claims(paper, partial(_rates, results), results.title, results.measure)
        claims += own
        if paper.rows or own:
            blocks.append(Heading(paper.title, level))
        if paper.rows:
            measure = "Word error rate" if paper.measure == "wer" else "Word accuracy"
            note = (
                ": ours, then **in brackets the paper's** on its own data" if paper.figures else ""
            )
            blocks += [Text(f"{measure} in percent{note}."), _table(paper, results)]
        if own:
            blocks += [claims_table(own), Text(VERDICTS)]
    return blocks, claims
