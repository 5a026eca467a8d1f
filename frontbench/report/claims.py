"""A paper's claim beside our measurements: of its method as printed, and of our variant."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from frontbench.io.csvfile import write_csv
from frontbench.report.document import Table, Text
from frontbench.scoring.bootstrap import Estimate, reduction

CLAIMS = "claims.csv"
AS_CLAIMED = "as large as claimed"
SMALLER = "smaller"
UNCLEAR = "no clear difference"
REVERSED = "reversed"
FEWER = "fewer errors"
NOT_MEASURED = "printed method not measured"
VERDICTS = (
    f"A verdict is about the method as printed: `{UNCLEAR}` if the 95% interval of its relative "
    f"change includes zero, `{REVERSED}` if the errors rise, `{SMALLER}` if the whole interval "
    f"falls short of the paper's figure, and otherwise `{AS_CLAIMED}`, or `{FEWER}` where the "
    "paper gives no figure."
)
_METHODS = ("printed", "ours")


class Finding(NamedTuple):
    """Two error rates, and by how many percent the second is under the first."""

    baseline: float
    system: float
    cut: Estimate

    @classmethod
    def of(cls, system: np.ndarray, baseline: np.ndarray) -> Self:
        """From two statistics of the same resamplings."""
        return cls(float(baseline[0]), float(system[0]), reduction(system, baseline))

    def described(self, measure: str) -> str:
        value, low, high = self.cut
        if value >= 0:
            change = f"{value:.1f}% less ({low:.1f} to {high:.1f})"
        else:
            change = f"{-value:.1f}% more ({-high:.1f} to {-low:.1f})"
        return f"{measure} {self.baseline:.1f} to {self.system:.1f}: {change}"


class Claim(NamedTuple):
    """That an error falls.

    Attributes:
        paper: The relative reduction that the paper reports, if it has one: "9%" or "up to 17%".
        measure: What the error is called.
    """

    source: str
    claim: str
    paper: str
    data: str
    measure: str
    printed: Finding | None
    ours: Finding | None = None

    @classmethod
    def from_row(cls, row: Mapping[str, str]) -> Self:
        def finding(method: str) -> Finding | None:
            if not row[f"{method}_figures"]:
                return None
            baseline, system, *cut = map(float, row[f"{method}_figures"].split())
            return Finding(baseline, system, Estimate(*cut))

        texts = [row[name] for name in ("source", "claim", "paper", "data", "measure")]
        source, claim, paper, data, measure = texts
        return cls(source, claim, paper, data, measure, *map(finding, _METHODS))

    @property
    def claimed(self) -> float | None:
        """The paper's figure, or the lower end of its range."""
        number = re.search(r"\d+(\.\d+)?", self.paper)
        return float(number[0]) if number else None

    @property
    def verdict(self) -> str:
        if self.printed is None:
            return NOT_MEASURED
        _, low, high = self.printed.cut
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
        for method, found in zip(_METHODS, (self.printed, self.ours), strict=True):
            figures = [found.baseline, found.system, *found.cut] if found else []
            row[f"{method}_figures"] = " ".join(f"{figure:.4f}" for figure in figures)
        return row


def claims_verdict(claims: Sequence[Claim]) -> Text:
    """How many of them hold, in a sentence."""
    counts = Counter(claim.verdict for claim in claims)
    held = sum(counts[verdict] for verdict in (AS_CLAIMED, SMALLER, FEWER))
    each = ", ".join(f"{count} `{verdict}`" for verdict, count in counts.most_common())
    return Text(
        f"**The methods as printed lower the errors in {held} of the {len(claims)} claims tested** "
        f"({each})."
    )


def claims_table(claims: Sequence[Claim], with_data: bool = False) -> Table:
    header = ["claim", "the paper's cut", "as printed", "verdict", "our variant"]
    rows = [
        [c.claim, c.paper or "-", c.described(c.printed), c.verdict, c.described(c.ours)]
        for c in claims
    ]
    if with_data:
        header.append("data")
        rows = [[*row, claim.data] for row, claim in zip(rows, claims, strict=True)]
    return Table(header, rows, labels=len(header))


def write_claims(folder: Path, claims: Sequence[Claim]) -> None:
    if claims:
        write_csv(folder / CLAIMS, (claim.row() for claim in claims))
