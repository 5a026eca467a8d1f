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
from frontbench.scoring.bootstrap import estimate, reduction

GROUPS = LOUDSPEAKERS, ONE_TALKER, TALKERS, MOVING = (
    "loudspeakers",
    "1 talker",
    "0 to 3 talkers",
    "moving talkers",
)
SIMULATED, PICTURE = "simulated-", "results.png"
_HEADER = ("FAR %", "FRR %", "found of 2", "found of 3")
#: The paper's table 1. By group, the rows: baseline, w_MAG, w_MAG uncalibrated and w_POST.
_PAPER = {
    LOUDSPEAKERS: (
        "1.60 7.38 1.98 2.71",
        "1.29 9.09 1.97 2.65",
        "1.52 16.5 1.91 2.37",
        "1.89 3.13 1.98 2.88",
    ),
    ONE_TALKER: ("1.94 33.7", "1.84 32.1", "1.36 36.3", "1.86 32.9"),
    TALKERS: (
        "2.98 44.1 1.22 1.51",
        "3.54 40.5 1.28 1.63",
        "3.27 46.5 1.17 1.44",
        "4.42 42.1 1.23 1.62",
    ),
}

#: By row and group, what ``scoring.measures`` gives.
Found = Mapping[tuple[str, str], np.ndarray]


def _table(found: Found, group: str) -> Table:
    rows = []
    for index, (row, values) in enumerate((row, v) for (row, g), v in found.items() if g == group):
        # The paper's two w_POST rows are equal.
        theirs = _PAPER[group][min(index, 3)].split() if group in _PAPER else []
        ours = ["-" if np.isnan(value) else f"{value:.2f}" for value in values[0]]
        rows.append(
            [row, *(f"{a} ({b})" for a, b in zip(ours, theirs, strict=False)), *ours[len(theirs) :]]
        )
    return Table(["weighting", *_HEADER], rows)


def _claims(found: Found, data: str) -> list[Claim]:
    frr = {row: values[:, 1] for (row, group), values in found.items() if group == LOUDSPEAKERS}
    if not frr:
        return []
    comparisons = (
        ("w_POST misses fewer sources than the unweighted vote", "58%", "w_POST", "baseline"),
        (
            "With uncalibrated gains it misses fewer than w_MAG",
            "81%",
            "w_POST, uncalibrated",
            "w_MAG, uncalibrated",
        ),
        (
            "w_MAG misses fewer with calibrated gains than without",
            "45%",
            "w_MAG",
            "w_MAG, uncalibrated",
        ),
    )
    claims = [
        reduction_claim(
            *("Lathoud", text, paper, data, f"FRR {frr[b][0]:.2f} to {frr[a][0]:.2f}"),
            reduction(frr[a], frr[b]),
        )
        for text, paper, a, b in comparisons
    ]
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
    provenance: Sequence[Block],
    folder: Path,
) -> None:
    """``method`` is the development share, its false alarm rate, and the thresholds for it."""
    is_simulated = any(s.name.startswith(SIMULATED) for s in sequences)
    title = "Localisation in a simulated room" if is_simulated else "Localisation on AV16.3"
    tables = {group: _table(found, group) for _, group in found}
    claims, (share, far, thresholds) = _claims(found, title), method
    blocks: list[Block] = [Heading(title, 1)]
    if is_simulated:
        note = "a reverberant room with AV16.3's array, synthetic vowels and eSpeak NG voices"
        blocks.append(Text(f"**The scores are on simulated audio**: {note}."))
    if tables:
        blocks.append(Text("Ours, then **in brackets the paper's** on its own recordings."))
    for group, table in tables.items():
        blocks += [Heading(group.capitalize()), table]
    blocks += [Heading("Claims, on the loudspeakers"), claims_table(claims)] * bool(claims)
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
