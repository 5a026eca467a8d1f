"""A paper's table with our figures beside its own, and the tests of its claims."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from frontbench.io.configfile import read_config
from frontbench.report.claims import Claim, claims_table, reduction_claim
from frontbench.report.document import Block, Heading, Table, Text
from frontbench.report.results import Results
from frontbench.scoring.bootstrap import reduction
from frontbench.scoring.selection import Selector
from frontends.errors import InputError
from frontends.options import Options


@dataclass(frozen=True, kw_only=True)
class Comparison(Options):
    """That ``system`` has a lower WER than ``baseline``, on the cells of ``within``.

    Attributes:
        source: Who says so. Without one, the table's source does.
        paper: The relative reduction that the paper reports.
    """

    claim: str
    system: Selector
    baseline: Selector
    within: Selector = field(default_factory=Selector)
    source: str = ""
    paper: str = ""


@dataclass(frozen=True, kw_only=True)
class PaperTable(Options):
    """A file of ``conf/tables``. A cell pools the results that its row and column both select.

    Attributes:
        figures: The paper's own, row by row, if it has any; a negative one stands for none.
    """

    source: str = ""
    title: str = ""
    measure: Literal["wer", "accuracy"] = "wer"
    corner: str = ""
    within: Selector = field(default_factory=Selector)
    rows: tuple[Selector, ...] = ()
    columns: tuple[Selector, ...] = ()
    figures: tuple[tuple[float, ...], ...] = ()
    claims: tuple[Comparison, ...] = ()

    def check(self) -> None:
        if self.figures and [len(row) for row in self.figures] != [len(self.columns)] * len(
            self.rows
        ):
            raise InputError("figures must have a number for each row and column. Count them.")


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
    theirs = paper.figures or [[-1.0] * len(columns)] * len(paper.rows)
    for selector, figures in zip(paper.rows, theirs, strict=True):
        row = _standing_in(selector, results)
        cells = [row.label]
        for column, figure in zip(columns, figures, strict=True):
            errors, ours = results.select(paper.within, row, column), "-"
            if errors:
                ours = f"{errors.wer if paper.measure == 'wer' else 100 - errors.wer:.1f}"
            cells.append(f"{ours} ({figure:g})" if figure >= 0 else ours)
        rows.append(cells)
    return Table([paper.corner, *(column.label for column in columns)], rows)


def _claims(paper: PaperTable, results: Results) -> list[Claim]:
    claims = []
    for test in paper.claims:
        within = _standing_in(test.within, results)
        system, baseline = (results.select(side, within) for side in (test.system, test.baseline))
        if system and baseline:
            claims.append(
                reduction_claim(
                    *(test.source or paper.source, test.claim, test.paper, results.title),
                    f"{results.measure} {baseline.wer:.1f} to {system.wer:.1f}",
                    reduction(system.rates(), baseline.rates()),
                )
            )
    return claims


def paper_sections(results: Results, level: int) -> tuple[list[Block], list[Claim]]:
    """A section for each of the config's ``tables``, and all their claims."""
    blocks: list[Block] = []
    claims: list[Claim] = []
    for paper in (read_config(PaperTable, Path(name)) for name in results.tables):
        own = _claims(paper, results)
        claims += own
        if paper.rows or own:
            blocks.append(Heading(paper.title, level))
        if paper.rows:
            measure = "Word error rate" if paper.measure == "wer" else "Word accuracy"
            note = ": ours, then **in brackets the paper's** on its own data" * bool(paper.figures)
            blocks += [Text(f"{measure} in percent{note}."), _table(paper, results)]
        if own:
            blocks.append(claims_table(own))
    return blocks, claims
