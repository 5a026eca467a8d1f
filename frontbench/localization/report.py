"""The report of the av16_3 recipe, in the layout of Lathoud et al.'s table 1."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from frontbench.io.csvfile import write_csv
from frontbench.localization.activity import AVERAGED_FRAMES
from frontbench.localization.scoring import MEASURES, RUN_FRAMES, TOLERANCE
from frontbench.localization.sequences import ArraySequence
from frontbench.report import files
from frontbench.report.claims import Claim, claims_table, reduction_claim, verdict, write_claims
from frontbench.report.document import Block, Heading, Picture, Table, Text, markdown_table
from frontbench.report.papers import PaperTable
from frontbench.scoring.bootstrap import estimate, reduction

GROUPS = LOUDSPEAKERS, ONE_TALKER, TALKERS, MOVING = (
    "loudspeakers",
    "1 talker",
    "0 to 3 talkers",
    "moving talkers",
)
SIMULATED, PICTURE = "simulated-", "results.png"

#: By row and group, what ``scoring.measures`` gives.
Found = Mapping[tuple[str, str], np.ndarray]


def _table(found: Found, group: str, paper: PaperTable) -> Table:
    published = {
        row.label: figures
        for row, figures in zip(paper.rows, paper.figures, strict=True)
        if group in row.condition
    }
    rows = []
    for (row, own_group), values in found.items():
        if own_group == group:
            cells = ["-" if np.isnan(value) else f"{value:.2f}" for value in values[0]]
            for index, figure in enumerate(published.get(row, ())):
                cells[index] += f" ({figure:#.3g})" if figure >= 0 else ""
            rows.append([row, *cells])
    return Table([paper.corner, *(column.label for column in paper.columns)], rows)


def _claims(found: Found, paper: PaperTable, data: str) -> list[Claim]:
    frr = {row: values[:, 1] for (row, group), values in found.items() if group == LOUDSPEAKERS}
    if not frr:
        return []
    claims = []
    for test in paper.claims:
        system, baseline = frr[test.system.label], frr[test.baseline.label]
        claims.append(
            reduction_claim(
                source=paper.source,
                claim=test.claim,
                paper=test.paper,
                data=data,
                figures=f"FRR {baseline[0]:.2f} to {system[0]:.2f}",
                reduction=reduction(system, baseline),
            )
        )
    change = estimate(frr["w_POST, uncalibrated"] - frr["w_POST"])
    measured = "FRR changes by {:+.2f} points ({:+.2f} to {:+.2f})".format(*change)
    holds = verdict(max(map(abs, change)) < 0.1)
    return [
        *claims,
        Claim(
            "Lathoud", "w_POST ignores the microphones' gains", "no change", data, measured, holds
        ),
    ]


def write_report(
    sequences: Sequence[ArraySequence],
    found: Found,
    method: tuple[float, float, Mapping[str, float]],
    *,
    paper: PaperTable,
    provenance: Sequence[Block],
    folder: Path,
) -> None:
    """``method`` is the development share, its false alarm rate, and the thresholds for it."""
    is_simulated = any(s.name.startswith(SIMULATED) for s in sequences)
    title = "Localisation in a simulated room" if is_simulated else "Localisation on AV16.3"
    tables = {group: _table(found, group, paper) for _, group in found}
    claims = _claims(found, paper, title)
    share, far, thresholds = method
    blocks: list[Block] = [Heading(title, 1)]
    if is_simulated:
        note = "a reverberant room with AV16.3's array, synthetic vowels and eSpeak NG voices"
        blocks.append(Text(f"**The scores are on simulated audio**: {note}."))
    if tables:
        blocks.append(Text("Ours, then **in brackets the paper's** on its own recordings."))
    for group, table in tables.items():
        blocks += [Heading(group.capitalize()), table]
    if claims:
        blocks += [Heading("Claims, on the loudspeakers"), claims_table(claims)]
    blocks += [Heading("Tracks"), Picture(PICTURE, "Detections by w_POST, as azimuth against time")]
    if bare := [sequence.name for sequence in sequences if not sequence.group]:
        blocks.append(
            Text(f"Real recordings without ground truth, so not scored: {', '.join(bare)}.")
        )
    if tables:
        chosen = ", ".join(f"{name} {value:.3f}" for name, value in thresholds.items())
        blocks += [
            Heading("Method"),
            Text(
                f"A detection is a peak over the sectors, above a threshold, of the activity "
                f"averaged over {AVERAGED_FRAMES} frames; the paper does not average. "
                f"The first {share:.0%} "
                f"of each sequence is not scored; on that part of the {next(iter(tables))}, "
                f"thresholds are set for a FAR of {far:g}% ({chosen}). A source within "
                f"{TOLERANCE:g} degrees of a border may be found on either side. A talker's short "
                "pauses count as speech, and a moving talker, having no segmentation, counts as "
                "always speaking; both raise the FRR. "
                f"Intervals, all in `{files.RESULTS}`, resample runs of {RUN_FRAMES} frames."
            ),
        ]
    summary = "".join(f"{title}: {group}\n\n{markdown_table(t)}\n\n" for group, t in tables.items())
    files.write_pages(folder, [*blocks, *provenance], summary)
    columns = ("weighting", "group", "measure", "value", "ci_low", "ci_high")
    records = (
        dict(
            zip(
                columns,
                [row, group, name, *(f"{x:.3f}" for x in estimate(values))],
                strict=True,
            )
        )
        for (row, group), table in found.items()
        for name, values in zip(MEASURES, table.T, strict=True)
        if not np.isnan(values[0])
    )
    write_csv(folder / files.RESULTS, records, columns)
    write_claims(folder, claims)
