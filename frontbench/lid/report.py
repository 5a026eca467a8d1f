"""The report of the lid recipe, in the layout of Ganapathy's table 2."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from frontbench.io.csvfile import write_csv
from frontbench.lid.config import LidConfig
from frontbench.lid.segments import Segment
from frontbench.lid.trials import REPLICATIONS, Trials
from frontbench.report import files
from frontbench.report.claims import claims_table, reduction_claim, write_claims
from frontbench.report.document import Block, Heading, Table, Text, markdown_table
from frontbench.scoring.bootstrap import estimate, reduction

#: The paper's table 2. By front-end: for 120, 30 and 10 s, channels A, C, D, F and their mean.
_PAPER = {
    "MFCC": "21.0 14.5 18.5 12.4 16.6  21.0 13.8 22.0 11.5 17.1  24.5 20.0 24.3 17.3 21.3",
    "MVA": "12.5 16.6 16.6 19.9 16.4  13.3 15.4 19.1 16.7 16.1  20.0 22.1 22.9 23.2 22.1",
    "PNCC": "15.0 13.9 13.1 7.7 12.4  17.5 10.9 16.1 10.1 13.7  23.6 19.4 19.5 14.5 19.3",
    "ARMA": "8.1 13.2 12.2 5.5 9.7  11.0 10.5 17.3 6.9 11.4  16.6 17.7 20.2 12.5 16.7",
}
_CLAIMS = (("pncc", "PNCC", "15-20%"), ("plain-mfcc", "MFCC", "31%"))
_ARMA = "arma-cepstra"


def _paper_table() -> Table:
    cells = [
        [f"{duration} s", channel] for duration in (120, 30, 10) for channel in [*"ACDF", "mean"]
    ]
    figures = zip(*(text.split() for text in _PAPER.values()), strict=True)
    return Table(
        ["duration", "channel", *_PAPER], [[*a, *b] for a, b in zip(cells, figures, strict=True)], 2
    )


def write_report(
    config: LidConfig,
    segments: Sequence[Segment],
    trials: Mapping[str, Trials],
    command: str,
    folder: Path,
) -> None:
    """``segments`` are the test set's, and ``trials`` are by front-end."""
    rows, records, means = [], [], {label: list[np.ndarray]() for label in trials}
    for duration in config.durations:
        chosen = {
            channel: np.array([(s.channel, s.duration) == (channel, duration) for s in segments])
            for channel in config.test_channels
        }
        rates = {
            label: [own.rates(mask) for mask in chosen.values()] for label, own in trials.items()
        }
        for label, own in rates.items():
            own.append(np.mean(own, axis=0))
            means[label].append(own[-1])
        counts = [mask.sum() for mask in chosen.values()]
        for index, (channel, count) in enumerate(
            zip([*chosen, "mean"], [*counts, sum(counts)], strict=True)
        ):
            cells = {label: estimate(own[index]) for label, own in rates.items()}
            rows.append(
                [
                    f"{duration:g} s",
                    channel,
                    *("{:.1f} ({:.1f}-{:.1f})".format(*c) for c in cells.values()),
                ]
            )
            records += [
                {
                    "frontend": label,
                    "channel": channel,
                    "duration": f"{duration:g}",
                    "segments": count,
                }
                | {
                    name: f"{x:.2f}"
                    for name, x in zip(("eer", "ci_low", "ci_high"), cell, strict=True)
                }
                for label, cell in cells.items()
            ]
    overall = {label: np.mean(own, axis=0) for label, own in means.items()}
    claims = [
        reduction_claim(
            *("Ganapathy", f"ARMA beats {name} at identifying languages on unseen channels", paper),
            config.title,
            f"EER {overall[rival][0]:.1f} to {overall[_ARMA][0]:.1f}",
            reduction(overall[_ARMA], overall[rival]),
        )
        for rival, name, paper in _CLAIMS
        if {rival, _ARMA} <= overall.keys()
    ]
    table = Table(["duration", "channel", *trials], rows, labels=2)
    blocks: list[Block] = [
        Heading(config.title, 1),
        Text(config.description),
        Text(
            f"Equal error rate in percent for {len({s.speaker for s in segments})} test speakers, "
            f"after training on {'simulated ' * segments[0].is_simulated}channels "
            f"{', '.join(config.train_channels)}. "
            "Every segment is tried against every target language, with one threshold for all. In "
            f"brackets is the 95% interval from resampling speakers {REPLICATIONS:,} times."
        ),
        table,
        *(
            (Heading("Claims, over all channels and durations"), claims_table(claims))
            if claims
            else ()
        ),
        Heading("The paper's table 2, on RATS"),
        _paper_table(),
        *files.provenance(config.seed, command),
    ]
    files.write_pages(folder, blocks, f"{config.title}: EER %\n\n{markdown_table(table)}\n")
    write_csv(folder / files.RESULTS, records)
    write_claims(folder, claims)
