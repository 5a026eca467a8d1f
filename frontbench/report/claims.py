"""A paper's claim beside our measurement of it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from frontbench.io.csvfile import write_csv
from frontbench.report.document import Table

CLAIMS = "claims.csv"
REPRODUCED, NOT_REPRODUCED = "reproduced", "not reproduced"


class Claim(NamedTuple):
    source: str
    claim: str
    paper: str
    data: str
    measured: str
    verdict: str


def reduction_claim(
    source: str, claim: str, paper: str, data: str, figures: str, reduction: Sequence[float]
) -> Claim:
    """That an error falls: reproduced if the whole interval of the ``reduction`` is above zero.

    Args:
        reduction: Relative, in percent, then the two ends of its 95% interval.
    """
    measured = "{}: {:.1f}% less ({:.1f} to {:.1f})".format(figures, *reduction)
    return Claim(source, claim, paper, data, measured, verdict(reduction[1] > 0))


def verdict(holds: bool) -> str:
    return REPRODUCED if holds else NOT_REPRODUCED


def claims_table(claims: Sequence[Claim]) -> Table:
    rows = [[c.claim, c.paper or "-", c.measured, c.verdict] for c in claims]
    return Table(["claim", "the paper", "ours, with 95% interval", "verdict"], rows, labels=4)


def write_claims(folder: Path, claims: Sequence[Claim]) -> None:
    if claims:
        write_csv(folder / CLAIMS, (claim._asdict() for claim in claims))
