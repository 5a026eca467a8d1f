"""The report of the lid recipe, in the layout of Ganapathy's table 2."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from frontbench.io.csvfile import write_csv
from frontbench.lid.config import LidConfig
from frontbench.lid.segments import Segment
from frontbench.lid.trials import REPLICATIONS, Trials
from frontbench.report import files
from frontbench.report.claims import VERDICTS, Claim, claims_table, claims_verdict, write_claims
from frontbench.report.document import Block, Callout, Heading, Table, Text, markdown_table
from frontbench.report.papers import PaperTable, measured_claims, opening
from frontbench.scoring.bootstrap import estimate

_MEAN = "mean"


class _Row(NamedTuple):
    """``rates`` are by front-end, as :meth:`Trials.rates` gives them."""

    duration: float
    channel: str
    segments: int
    rates: dict[str, np.ndarray]


def _mean_rates(rows: Sequence[_Row]) -> dict[str, np.ndarray]:
    return {label: np.mean([row.rates[label] for row in rows], axis=0) for label in rows[0].rates}


def _rows(
    config: LidConfig, segments: Sequence[Segment], trials: Mapping[str, Trials]
) -> list[_Row]:
    rows = []
    for duration in config.durations:
        channels = []
        for channel in config.test_channels:
            chosen = np.array([(s.channel, s.duration) == (channel, duration) for s in segments])
            rates = {label: own.rates(chosen) for label, own in trials.items()}
            channels.append(_Row(duration, channel, int(chosen.sum()), rates))
        count = sum(row.segments for row in channels)
        rows += [*channels, _Row(duration, _MEAN, count, _mean_rates(channels))]
    return rows


def _table(rows: Sequence[_Row]) -> Table:
    cells = [
        [f"{row.duration:g} s", row.channel, *(str(estimate(own)) for own in row.rates.values())]
        for row in rows
    ]
    return Table(["duration", "channel", *rows[0].rates], cells, labels=2)


def _records(rows: Sequence[_Row]) -> Iterator[dict[str, object]]:
    for row in rows:
        for label, rates in row.rates.items():
            eer = estimate(rates)
            yield {
                "frontend": label,
                "channel": row.channel,
                "duration": f"{row.duration:g}",
                "segments": row.segments,
                "eer": f"{eer.value:.2f}",
                "ci_low": f"{eer.low:.2f}",
                "ci_high": f"{eer.high:.2f}",
            }


def _claims(rows: Sequence[_Row], paper: PaperTable, data: str) -> list[Claim]:
    overall = _mean_rates([row for row in rows if row.channel == _MEAN])
    return measured_claims(paper, lambda system, _: overall.get(system.frontend[0]), data, "EER")


def _papers_own(paper: PaperTable) -> Table:
    rows = [
        [row.label, *(f"{figure:.1f}" for figure in figures)]
        for row, figures in zip(paper.rows, paper.figures, strict=True)
    ]
    return Table([paper.corner, *(column.label for column in paper.columns)], rows)


def _introduction(config: LidConfig, segments: Sequence[Segment]) -> str:
    speakers = len({segment.speaker for segment in segments})
    channels = "simulated channels" if segments[0].is_simulated else "channels"
    return (
        f"Equal error rate in percent for {speakers} test speakers, after training on {channels} "
        f"{', '.join(config.train_channels)}. "
        "Every segment is tried against every target language, with one threshold for all. In "
        f"brackets is the 95% interval from resampling speakers {REPLICATIONS:,} times."
    )


def write_report(
    config: LidConfig,
    segments: Sequence[Segment],
    trials: Mapping[str, Trials],
    *,
    paper: PaperTable,
    command: str,
    folder: Path,
) -> None:
    """``segments`` are the test set's, and ``trials`` are by front-end."""
    rows = _rows(config, segments, trials)
    table = _table(rows)
    blocks: list[Block] = [
        *opening(paper),
        Heading(config.title, 2 if paper.paper_title else 1),
        Text(config.description),
        Text(_introduction(config, segments)),
        table,
    ]
    if paper.figures:
        blocks += [Heading(paper.title), _papers_own(paper)]
    if claims := _claims(rows, paper, config.title):
        blocks += [
            Heading("Verdict, over all channels and durations"),
            Callout([claims_verdict(claims)]),
            claims_table(claims),
            Text(VERDICTS),
        ]
    blocks += files.provenance(config.seed, command)
    files.write_pages(folder, blocks, f"{config.title}: EER %\n\n{markdown_table(table)}\n")
    write_csv(folder / files.RESULTS, _records(rows))
    write_claims(folder, claims)
