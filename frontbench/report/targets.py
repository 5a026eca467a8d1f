"""Relative WER reductions: those that a config's targets ask for, and those in each condition."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from frontbench.backends.systems import Cell
from frontbench.report.document import Table
from frontbench.report.results import Results, pooled
from frontbench.report.verdict import p_text
from frontbench.scoring import bootstrap
from frontbench.scoring.bootstrap import Estimate
from frontbench.scoring.errors import Errors, compare
from frontbench.scoring.targets import UNSETTLED, Target

KEY = (
    "A reduction is relative, in percent of the baseline's errors, with its paired 95% interval. "
    f"A verdict says `{UNSETTLED}` if that holds the target. Of several baselines, the one whose "
    "interval reaches lowest is shown. `Without loops` leaves out the utterances in which any "
    "system has a repetition loop."
)


class Contest(NamedTuple):
    """A system and the front-end ``baseline`` before the same back-end, in the same conditions."""

    baseline: str
    after: Errors
    before: Errors

    @classmethod
    def of(cls, counts: Mapping[Cell, Errors], cells: Sequence[Cell], baseline: str) -> "Contest":
        rivals = [cell._replace(frontend=baseline) for cell in cells]
        after, before = (pooled(counts[cell] for cell in own) for own in (cells, rivals))
        return cls(baseline, after, before)

    @property
    def reduction(self) -> Estimate:
        return bootstrap.reduction(self.after.rates(), self.before.rates())

    @property
    def described(self) -> str:
        if not self.before.errors.any():
            return "no errors to reduce"
        return "{:.1f} ({:.1f} to {:.1f})".format(*self.reduction)

    @property
    def p_value(self) -> str:
        return p_text(compare(self.after, self.before).p_value)


def _shared(results: Results, cells: Sequence[Cell], baseline: str) -> list[Cell]:
    """Those in which the baseline was run too."""
    return [cell for cell in cells if cell._replace(frontend=baseline) in results.cells]


def _target_rows(results: Results, target: Target) -> Iterator[list[str]]:
    """One for each back-end with which the system and all its baselines were run."""
    for system in (own for own in results.systems if own.frontend == target.system):
        cells = [c for c in results.cells if c.system == system and target.within.matches(c)]
        for baseline in target.baselines:
            cells = _shared(results, cells, baseline)
        if not (cells and target.baselines):
            continue
        contests = [Contest.of(results.cells, cells, baseline) for baseline in target.baselines]
        closest = min(contests, key=lambda contest: contest.reduction.low)
        calm = results.without_loops and Contest.of(results.without_loops, cells, closest.baseline)
        judged = calm if calm and target.without_loops else closest
        yield [
            target.title,
            system.back_end,
            closest.baseline,
            target.verdict(judged.reduction),
            str(len(cells)),
            f"{closest.before.wer:.1f} to {closest.after.wer:.1f}",
            closest.described,
            closest.p_value,
            calm.described if calm else "-",
        ]


def targets_table(everything: Sequence[Results]) -> Table:
    """The configs of one report may share targets, whose rows then stand together."""
    header = ["target", "recogniser", "against", "verdict", "sets", everything[0].measure]
    header += ["reduction", "p", "without loops"]
    rows = []
    for target in dict.fromkeys(target for results in everything for target in results.targets):
        setting = [results for results in everything if target in results.targets]
        found = [row for results in setting for row in _target_rows(results, target)]
        rows += [row if row is found[0] else ["", *row[1:]] for row in found]
    return Table(header, rows, labels=4)


def reductions_table(results: Results, system: Cell, baselines: Sequence[str]) -> Table:
    """In each condition, against each of the front-ends ``baselines``."""
    header = ["condition", *(part for name in baselines for part in (f"against {name}", "p"))]
    rows = []
    for cell in (own for own in results.cells if own.system == system and not own.repeat):
        row = [results.label(cell.condition)]
        for baseline in baselines:
            if _shared(results, [cell], baseline):
                contest = Contest.of(results.cells, [cell], baseline)
                row += [contest.described, contest.p_value]
            else:
                row += ["-", ""]
        rows.append(row)
    return Table(header, rows)
