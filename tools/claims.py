"""Write docs/claims.md from the claims that the recipes and tools/figures.py have measured.

.venv/bin/python tools/claims.py
"""

from pathlib import Path

from frontbench.io.csvfile import read_csv
from frontbench.report.claims import CLAIMS
from frontbench.report.document import Block, Heading, Table, Text, to_markdown

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "claims.md"
NEEDS_CORPUS = "needs the licensed corpus"
#: By paper: what only its own data can settle, with that data and the recipe for it.
UNMEASURED = {
    "Lathoud": [
        ("The word accuracies of table 2", "OGI Numbers", "ogi_numbers", NEEDS_CORPUS),
        ("The detection rates of table 1", "AV16.3", "av16_3", "needs the corpus's ground truth"),
    ],
    "Stouten": [("The error rates of table 1", "Aurora-4", "aurora4", NEEDS_CORPUS)],
    "Faubel": [("The error rates of table 1", "MC-WSJ-AV", "mc_wsj_av", NEEDS_CORPUS)],
    "Couvreur": [("The error rates of tables 1 and 2", "Aurora-2", "aurora2", NEEDS_CORPUS)],
    "Ganapathy": [
        ("The error rates of table 1", "Aurora-4", "aurora4", NEEDS_CORPUS),
        ("The equal error rates of table 2", "RATS", "lid", NEEDS_CORPUS),
    ],
}
INTRODUCTION = (
    "**No figure of ours here comes from a paper's own corpus.** Each claim is tested on the open "
    "or simulated data named beside it. It counts as reproduced if the whole 95% interval of the "
    "relative reduction is above zero, so a verdict is about the direction and not the size. The "
    "paper's reduction is the one that it states, or that follows from its table. A recipe's "
    "`RESULTS.md` gives the method, and each paper's page discusses what fails. "
    "`tools/claims.py` generates this page."
)


def page() -> str:
    files = [*sorted(ROOT.glob(f"recipes/*/{CLAIMS}")), ROOT / "docs" / "figures" / CLAIMS]
    measured = [(file.parent.name, row) for file in files for row in read_csv(file)]
    header = ["claim", "the paper's", "data", "from", "ours, with 95% interval", "verdict"]
    blocks: list[Block] = [Heading("The papers' claims", 1), Text(INTRODUCTION)]
    for source, others in UNMEASURED.items():
        rows = [
            [
                row["claim"],
                row["paper"] or "-",
                row["data"],
                recipe,
                row["measured"],
                row["verdict"],
            ]
            for recipe, row in measured
            if row["source"] == source
        ]
        rows += [[claim, "-", data, recipe, "-", why] for claim, data, recipe, why in others]
        blocks += [Heading(source), Table(header, rows, labels=len(header))]
    return to_markdown(blocks)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
