"""Write docs/claims.md from the claims that the recipes and tools/figures.py have measured.

.venv/bin/python tools/claims.py
"""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from frontbench.io.csvfile import read_csv
from frontbench.report.charts import save
from frontbench.report.claims import CLAIMS, VERDICTS, Claim, claims_table
from frontbench.report.document import Block, Heading, Picture, Text, to_markdown

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "claims.md"
#: By paper: what only its own data can settle.
UNMEASURED = {
    "Lathoud": "Table 2 itself needs OGI Numbers (`ogi_numbers`), and table 1 needs AV16.3's "
    "ground truth (`av16_3`).",
    "Stouten": "Table 1 itself needs Aurora-4 (`aurora4`).",
    "Faubel": "Table 1 itself needs MC-WSJ-AV (`mc_wsj_av`).",
    "Couvreur": "Tables 1 and 2 themselves need Aurora-2 (`aurora2`).",
    "Ganapathy": "Table 1 itself needs Aurora-4 (`aurora4`), and table 2 needs RATS (`lid`).",
}
INTRODUCTION = (
    "**No figure of ours here comes from a paper's own corpus.** Each claim is that errors fall, "
    "and is tested on the open or simulated data named beside it. The paper's cut is the one that "
    f"it states, or that follows from its table. {VERDICTS} A recipe's `RESULTS.md` gives the "
    "method, and each paper's page discusses what fails. `tools/claims.py` generates this page."
)
CHART = "figures/claims.png"


def measured() -> dict[str, list[Claim]]:
    """By paper. A claim that was tried only with our variant stays on its recipe's page."""
    files = [*sorted(ROOT.glob(f"recipes/**/{CLAIMS}")), ROOT / "docs" / "figures" / CLAIMS]
    claims = [Claim.from_row(row) for file in files for row in read_csv(file)]
    claims = [claim for claim in claims if claim.printed is not None]
    return {source: [c for c in claims if c.source == source] for source in UNMEASURED}


def page() -> str:
    blocks: list[Block] = [
        Heading("The papers' claims", 1),
        Picture(CHART, "Each claim's measured cut in errors, beside the paper's"),
        Text(INTRODUCTION),
    ]
    for source, claims in measured().items():
        blocks += [Heading(source), claims_table(claims, with_data=True), Text(UNMEASURED[source])]
    return to_markdown(blocks)


def chart() -> Figure:
    by_paper = measured()
    counts = [len(claims) for claims in by_paper.values()]
    figure = Figure(figsize=(11, 0.24 * sum(counts) + 2.6), layout="constrained")
    panels = figure.subplots(len(counts), sharex=True, height_ratios=counts)
    for axes, (source, claims) in zip(panels, by_paper.items(), strict=True):
        _draw(axes, claims)
        axes.set_title(source, loc="left", fontsize=10, fontweight="bold")
    panels[-1].set_xlabel("relative cut in errors (%), with 95% interval; under 0, errors rise")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def _labels(claims: Sequence[Claim]) -> list[str]:
    """A claim that was tested twice also names its corpus, with which each ``data`` begins."""
    counts = Counter(claim.claim for claim in claims)
    return [c.claim if counts[c.claim] == 1 else f"{c.claim} ({c.data.split()[0]})" for c in claims]


def _draw(axes: Axes, claims: Sequence[Claim]) -> None:
    rows = np.arange(len(claims))
    methods = {
        "as printed": ("tab:blue", -0.15, [claim.printed for claim in claims]),
        "our variant": ("tab:orange", 0.15, [claim.ours for claim in claims]),
    }
    for label, (colour, shift, findings) in methods.items():
        cuts = [found.cut if found else (np.nan,) * 3 for found in findings]
        values, lows, highs = np.transpose(cuts)
        axes.plot(values, rows + shift, "o", color=colour, markersize=4, label=label)
        axes.hlines(rows + shift, lows, highs, color=colour)
    claimed = [np.nan if claim.claimed is None else claim.claimed for claim in claims]
    axes.plot(claimed, rows, "k|", markersize=10, markeredgewidth=2, label="the paper's figure")
    axes.axvline(0, color="0.5", lw=0.8)
    axes.set_yticks(rows, _labels(claims), fontsize=8)
    axes.set_ylim(len(claims) - 0.5, -0.5)
    axes.grid(axis="y", alpha=0.2)
    axes.spines[["top", "right"]].set_visible(False)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    save(chart(), PAGE.parent / CHART)
