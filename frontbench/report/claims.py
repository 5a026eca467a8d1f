"""A paper's claim beside our measurements: of its method as printed, and of our variant."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from frontbench.io.csvfile import write_csv
from frontbench.report.document import Table, Text
from frontbench.scoring import bootstrap
from frontbench.scoring.bootstrap import Estimate

CLAIMS = "claims.csv"
AS_CLAIMED = "as large as claimed"
SMALLER = "smaller"
UNCLEAR = "no clear difference"
REVERSED = "reversed"
FEWER = "fewer errors"
NOT_MEASURED = "printed method not measured"
VERDICTS = (
    "In brackets are paired 95% intervals. A verdict is about the relative reduction by the method "
    f"as printed: `{UNCLEAR}` if its interval includes zero, `{REVERSED}` if the errors rise, "
    f"`{SMALLER}` if the whole interval falls short of the paper's figure, and otherwise "
    f"`{AS_CLAIMED}`, or `{FEWER}` where the paper gives no figure."
)
SHARES = (
    "`Noise's errors removed` is the fall in WER as a share of what the noise adds to the claim's "
    "baseline: (baseline in noise - method in noise) / (baseline in noise - baseline on clean "
    "speech). It allows for recognisers whose clean WERs differ, and a method gains nothing in it "
    "by being worse on clean speech. `Clean WER` is the method's minus the baseline's, in points."
)
_OUTCOMES = {
    AS_CLAIMED: "holds here",
    FEWER: "holds here",
    SMALLER: "holds here, by less than in the paper",
    UNCLEAR: "is not confirmed here",
    REVERSED: "is reversed here",
}
_FINDINGS = ("printed", "ours", "theirs")


class Finding(NamedTuple):
    """Two error rates, and by how many percent the second is under the first.

    Attributes:
        share: The percentage removed of the errors that noise adds to the baseline.
        clean_change: The system's rate on clean speech minus the baseline's.
    """

    baseline: float
    system: float
    reduction: Estimate
    share: Estimate | None = None
    clean_change: Estimate | None = None

    @classmethod
    def of(
        cls,
        system: np.ndarray,
        baseline: np.ndarray,
        clean_system: np.ndarray | None = None,
        clean_baseline: np.ndarray | None = None,
    ) -> Self:
        """From statistics of the same resamplings."""
        share = change = None
        if clean_baseline is not None:
            share = bootstrap.share_removed(system, baseline, clean_baseline)
            if clean_system is not None:
                change = bootstrap.estimate(clean_system - clean_baseline)
        reduction = bootstrap.reduction(system, baseline)
        return cls(float(baseline[0]), float(system[0]), reduction, share, change)

    def described(self, measure: str) -> str:
        value, low, high = self.reduction
        if value >= 0:
            change = f"{value:.1f}% less ({low:.1f} to {high:.1f})"
        else:
            change = f"{-value:.1f}% more ({-high:.1f} to {-low:.1f})"
        return f"{measure} {self.baseline:.1f} to {self.system:.1f}: {change}"


def _columns(name: str, found: Finding | None) -> dict[str, str]:
    """A finding in a CSV row, as lists of numbers."""
    parts = {
        "figures": found and (found.baseline, found.system, *found.reduction),
        "share": found and found.share,
        "clean_change": found and found.clean_change,
    }
    return {f"{name}_{key}": " ".join(f"{x:.4f}" for x in own or ()) for key, own in parts.items()}


def _from_columns(name: str, row: Mapping[str, str]) -> Finding | None:
    """The files of release 0.2.0 have only the ``figures``. A leading minus is stored quoted."""
    figures, *others = (
        [float(x) for x in row.get(f"{name}_{key}", "").lstrip("'").split()]
        for key in ("figures", "share", "clean_change")
    )
    if not figures:
        return None
    share, change = (Estimate(*own) if own else None for own in others)
    return Finding(figures[0], figures[1], Estimate(*figures[2:]), share, change)


class Claim(NamedTuple):
    """That an error falls.

    Attributes:
        paper: The relative reduction that the paper reports, if it has one: "9%" or "up to 17%".
        measure: What the error is called.
        theirs: What follows from the paper's own table. Its intervals have no width.
        table: The title of the table that it was measured on, unless that is the paper's main one.
    """

    source: str
    claim: str
    paper: str
    data: str
    measure: str
    printed: Finding | None
    ours: Finding | None = None
    theirs: Finding | None = None
    table: str = ""

    @classmethod
    def from_row(cls, row: Mapping[str, str]) -> Self:
        texts = [row[name] for name in ("source", "claim", "paper", "data", "measure")]
        source, claim, paper, data, measure = texts
        printed, ours, theirs = (_from_columns(name, row) for name in _FINDINGS)
        table = row.get("further_table", "")
        return cls(source, claim, paper, data, measure, printed, ours, theirs, table)

    @property
    def claimed(self) -> float | None:
        """The paper's figure, or the lower end of its range."""
        number = re.search(r"\d+(\.\d+)?", self.paper)
        return float(number[0]) if number else None

    @property
    def verdict(self) -> str:
        if self.printed is None:
            return NOT_MEASURED
        _, low, high = self.printed.reduction
        if low <= 0 <= high:
            return UNCLEAR
        if high < 0:
            return REVERSED
        if self.claimed is None:
            return FEWER
        return SMALLER if high < self.claimed else AS_CLAIMED

    def described(self, finding: Finding | None) -> str:
        return finding.described(self.measure) if finding else "-"

    def row(self) -> dict[str, str]:
        row = {name: getattr(self, name) for name in ("source", "claim", "paper", "data")}
        row |= {"measured": self.described(self.printed), "verdict": self.verdict}
        row |= {"ours": self.described(self.ours), "measure": self.measure}
        # The released columns keep their places.
        row |= {"printed_figures": "", "ours_figures": ""}
        for name in _FINDINGS:
            row |= _columns(name, getattr(self, name))
        return row | {"further_table": self.table}


def _percent(found: Estimate, interval: str = "") -> str:
    return f"{found.value:.1f}% ({interval}{found.low:.1f} to {found.high:.1f})"


def _headline(claim: Claim, found: Finding) -> str:
    text = (
        f'**The claim "{claim.claim}" {_OUTCOMES[claim.verdict]}.** As printed, the method takes '
        f"the {claim.measure} from {found.baseline:.1f} to {found.system:.1f}, a relative "
        f"reduction of {_percent(found.reduction, '95% interval: ')}"
    )
    text += f"; the paper has {claim.paper}." if claim.paper else "."
    if found.share:
        text += f" Of the errors that noise adds, it removes {_percent(found.share)}"
        theirs = claim.theirs and claim.theirs.share
        text += f"; in the paper, {theirs.value:.0f}%." if theirs else "."
    return text


def claims_verdict(claims: Sequence[Claim]) -> Text:
    """How the first of them fares as printed, and how many hold. Empty if none was measured so."""
    tested = [(claim, claim.printed) for claim in claims if claim.printed]
    if len(tested) < 2:
        return Text("".join(_headline(*pair) for pair in tested))
    counts = Counter(claim.verdict for claim, _ in tested)
    held = sum(counts[verdict] for verdict in (AS_CLAIMED, SMALLER, FEWER))
    each = ", ".join(f"{count} `{verdict}`" for verdict, count in counts.most_common())
    return Text(
        f"{_headline(*tested[0])} **The errors fall in {held} of the {len(tested)} claims tested** "
        f"({each})."
    )


def _our_cells(found: Finding) -> list[str]:
    change = found.clean_change
    return [
        f"{found.baseline:.1f} to {found.system:.1f}",
        _percent(found.reduction),
        _percent(found.share) if found.share else "",
        "{:+.1f} ({:+.1f} to {:+.1f})".format(*change) if change else "",
    ]


def _papers_cells(claim: Claim) -> list[str]:
    if not (found := claim.theirs):
        return ["", claim.paper, "", ""]
    return [
        f"{found.baseline:.1f} to {found.system:.1f}",
        claim.paper or f"{found.reduction.value:.0f}%",
        f"{found.share.value:.0f}%" if found.share else "",
        f"{found.clean_change.value:+.1f}" if found.clean_change else "",
    ]


def claims_table(claims: Sequence[Claim]) -> Table:
    """A line each for the paper, its method as printed and our variant. They share a measure."""
    measure, rows = claims[0].measure, []
    header = ["claim", "figures of", "verdict", measure, f"relative {measure} reduction"]
    header += ["noise's errors removed", f"clean {measure}"]
    for claim in claims:
        lines = [["the paper", "", *_papers_cells(claim)]] if claim.paper or claim.theirs else []
        if claim.printed:
            lines.append(["as printed", claim.verdict, *_our_cells(claim.printed)])
        if claim.ours:
            lines.append(["our variant", "", *_our_cells(claim.ours)])
        rows += [[claim.claim if line is lines[0] else "", *line] for line in lines]
    kept = [index for index in range(len(header)) if any(row[index] for row in rows)]
    header, *rows = ([row[index] for index in kept] for row in [header, *rows])
    return Table(header, rows, labels=header.index(measure))


def write_claims(folder: Path, claims: Sequence[Claim]) -> None:
    if claims:
        write_csv(folder / CLAIMS, (claim.row() for claim in claims))
