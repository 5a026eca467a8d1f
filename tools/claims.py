"""Write docs/claims.md from the claims that the recipes and tools/figures.py have measured.

.venv/bin/python tools/claims.py
"""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from frontbench.io.csvfile import read_csv
from frontbench.report.charts import save
from frontbench.report.claims import CLAIMS, SHARES, VERDICTS, Claim, claims_table
from frontbench.report.document import Block, Heading, Picture, Text, to_markdown
from frontbench.report.files import PAGE as RESULTS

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
    "and is tested on the open or simulated data named above its table. The paper's figures are "
    "those that it states, or that follow from its table. `./run.sh paper NAME` repeats a paper's "
    "main run. The linked results give the method and any harder conditions, and each paper's page "
    "discusses what fails. `tools/claims.py` generates this page."
)
CHART = "figures/claims.png"
#: The claims that tools/figures.py measures, and the page that explains them.
DRAWN = {ROOT / "docs" / "figures" / CLAIMS: "faubel.md"}


def measured() -> dict[str, dict[str, list[Claim]]]:
    """By paper, then by the link to their results; first the runs that have the paper's shares.

    A claim stays on its recipe's page if it is of a further table, or has only our variant.
    """
    files = sorted(ROOT.glob(f"recipes/**/{CLAIMS}"))
    links = {file: f"../{file.with_name(RESULTS).relative_to(ROOT).as_posix()}" for file in files}
    found: dict[str, dict[str, list[Claim]]] = {source: {} for source in UNMEASURED}
    for file, link in (links | DRAWN).items():
        for claim in map(Claim.from_row, read_csv(file)):
            if claim.printed and not claim.table and claim.source in found:
                found[claim.source].setdefault(link, []).append(claim)
    return {
        source: dict(sorted(runs.items(), key=lambda run: not any(map(_papers_share, run[1]))))
        for source, runs in found.items()
    }


def _papers_share(claim: Claim) -> float | None:
    return claim.theirs.share.value if claim.theirs and claim.theirs.share else None


def page() -> str:
    blocks: list[Block] = [
        Heading("The papers' claims", 1),
        Picture(CHART, "Each claim as we measure it, beside the paper's figure"),
        *map(Text, (INTRODUCTION, VERDICTS, SHARES)),
    ]
    for source, runs in measured().items():
        blocks.append(Heading(source))
        for link, claims in runs.items():
            blocks += [Text(f"[{claims[0].data}]({link}):"), claims_table(claims)]
        blocks.append(Text(UNMEASURED[source]))
    return to_markdown(blocks)


def chart() -> Figure:
    by_paper = {source: list(chain(*runs.values())) for source, runs in measured().items()}
    counts = [len(claims) for claims in by_paper.values()]
    figure = Figure(figsize=(13, 0.24 * sum(counts) + 2.6), layout="constrained")
    panels = figure.subplots(len(counts), 2, sharex="col", sharey="row", height_ratios=counts)
    for (left, right), (source, claims) in zip(panels, by_paper.items(), strict=True):
        _draw(left, claims, "reduction", [claim.claimed for claim in claims])
        _draw(right, claims, "share", [_papers_share(claim) for claim in claims])
        left.set_yticks(range(len(claims)), _labels(claims), fontsize=8)
        left.set_ylim(len(claims) - 0.5, -0.5)
        left.set_title(source, loc="left", fontsize=10, fontweight="bold")
    panels[-1, 0].set_xlabel("relative error reduction (%), with 95% interval")
    panels[-1, 1].set_xlabel("share of the noise's added errors removed (%)")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def _labels(claims: Sequence[Claim]) -> list[str]:
    """A claim that was tested twice also names its corpus, with which each ``data`` begins."""
    counts = Counter(claim.claim for claim in claims)
    return [c.claim if counts[c.claim] == 1 else f"{c.claim} ({c.data.split()[0]})" for c in claims]


def _draw(axes: Axes, claims: Sequence[Claim], field: str, papers: Sequence[float | None]) -> None:
    """One ``field`` of the findings, beside the paper's figures."""
    rows = np.arange(len(claims))
    methods = {
        "as printed": ("tab:blue", -0.15, [claim.printed for claim in claims]),
        "our variant": ("tab:orange", 0.15, [claim.ours for claim in claims]),
    }
    for label, (colour, shift, findings) in methods.items():
        estimates = [(found and getattr(found, field)) or (np.nan,) * 3 for found in findings]
        values, lows, highs = np.transpose(estimates)
        axes.plot(values, rows + shift, "o", color=colour, markersize=4, label=label)
        axes.hlines(rows + shift, lows, highs, color=colour)
    claimed = [np.nan if figure is None else figure for figure in papers]
    axes.plot(claimed, rows, "k|", markersize=10, markeredgewidth=2, label="the paper's figure")
    axes.axvline(0, color="0.5", lw=0.8)
    axes.grid(axis="y", alpha=0.2)
    axes.spines[["top", "right"]].set_visible(False)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    save(chart(), PAGE.parent / CHART)
