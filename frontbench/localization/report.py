"""The report of the av16_3 recipe, in the layout of Lathoud et al.'s table 1."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from frontbench.io.csvfile import write_csv
from frontbench.localization.activity import AVERAGED_FRAMES
from frontbench.localization.scoring import MEASURES, RUN_FRAMES, TOLERANCE
from frontbench.localization.sequences import ArraySequence
from frontbench.report import files
from frontbench.report.claims import VERDICTS, Claim, claims_table, claims_verdict, write_claims
from frontbench.report.document import Block, Callout, Heading, Picture, Table, Text, markdown_table
from frontbench.report.papers import PaperTable, measured_claims, opening
from frontbench.scoring.bootstrap import estimate

GROUPS = LOUDSPEAKERS, ONE_TALKER, TALKERS, MOVING = (
    "loudspeakers",
    "1 talker",
    "0 to 3 talkers",
    "moving talkers",
)
SIMULATED, PICTURE = "simulated-", "results.png"
_KEY = (
    "Ours, then **in brackets the paper's** on its own recordings. FAR and FRR are the rates of "
    "false alarms and false rejections, and `found of 2` is the mean number of sources detected "
    "when two are active. Rows that are not marked as printed are our variant's."
)

#: By row and group, what ``scoring.measures`` gives.
Found = Mapping[tuple[str, str], np.ndarray]


class Method(NamedTuple):
    """The development share, its false alarm rate, the draws of gains, and the thresholds."""

    dev_share: float
    far: float
    gain_draws: int
    thresholds: Mapping[str, float]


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
    header = [paper.corner, *(column.label for column in paper.columns)]
    kept = [index for index in range(len(header)) if any(row[index] != "-" for row in rows)]
    return Table([header[index] for index in kept], [[row[i] for i in kept] for row in rows])


def _claims(misses: Mapping[str, np.ndarray], paper: PaperTable, data: str) -> list[Claim]:
    return measured_claims(paper, lambda system, _: misses.get(system.label), data, "FRR")


def write_report(
    sequences: Sequence[ArraySequence],
    found: Found,
    method: Method,
    *,
    misses: Mapping[str, np.ndarray],
    paper: PaperTable,
    provenance: Sequence[Block],
    folder: Path,
) -> None:
    """``misses`` has each row's FRR on the loudspeakers, at equal rates of false alarms."""
    is_simulated = any(s.name.startswith(SIMULATED) for s in sequences)
    title = "Localisation in a simulated room" if is_simulated else "Localisation on AV16.3"
    tables = {group: _table(found, group, paper) for _, group in found}
    claims = _claims(misses, paper, title)
    share, far, draws, thresholds = method
    blocks: list[Block] = (opening(paper) if tables else []) or [Heading(title, 1)]
    if is_simulated:
        note = "a reverberant room with AV16.3's array, synthetic vowels and eSpeak NG voices"
        blocks.append(Text(f"**The scores are on simulated audio**: {note}."))
    if tables:
        blocks += [Heading(paper.title), Text(_KEY)]
    for group, table in tables.items():
        blocks += [Heading(group.capitalize(), 3), table]
    if claims:
        equal = (
            "The claims are judged on the loudspeakers, with every row's threshold set for a FAR "
            f"of just {far:g}% on the scored frames."
        )
        blocks += [Heading("Verdict"), Callout([claims_verdict(claims)]), claims_table(claims)]
        blocks.append(Text(f"{equal} {VERDICTS}"))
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
                "A detection is a peak of the activity over the sectors, above a threshold. The "
                "printed rows detect in single frames, and run EM to convergence; ours average "
                f"{AVERAGED_FRAMES} frames. The uncalibrated w_MAG rows are means over {draws} "
                "draws of the microphones' gains, which their intervals resample too. "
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
