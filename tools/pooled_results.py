"""Print the table of five languages in docs/robust-v3.md. Each alone has too few words.

.venv/bin/python tools/pooled_results.py exp/other_speech_{de,es,fr,it,ru}
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import click

from frontbench.backends.systems import Cell
from frontbench.cli.common import FOLDER, run
from frontbench.experiment import stored_config
from frontbench.experiment.reporting import gather_results
from frontbench.features.candidate import NONE
from frontbench.report.document import Table, markdown_table
from frontbench.report.results import Results
from frontbench.report.targets import Contest
from frontbench.scoring.errors import Errors


def joined(runs: Sequence[Mapping[Cell, Errors]]) -> dict[Cell, Errors]:
    """Each cell's speakers of all the runs, as one test set."""
    return {cell: Errors.joined([counts[cell] for counts in runs]) for cell in runs[0]}


def rows_of(everything: Sequence[Results]) -> Iterator[list[str]]:
    counts = joined([results.cells for results in everything])
    without_loops = joined([results.without_loops or results.cells for results in everything])
    for cell in (own for own in counts if own.frontend != NONE):
        contest, calm = (Contest.of(own, [cell], NONE) for own in (counts, without_loops))
        yield [
            cell.frontend,
            cell.condition,
            f"{contest.after.words.sum():,}",
            f"{contest.before.wer:.1f} to {contest.after.wer:.1f}",
            contest.described,
            calm.described,
        ]


@click.command()
@click.argument("exp_dirs", type=FOLDER, nargs=-1, required=True)
def pooled_results(exp_dirs: tuple[Path, ...]) -> None:
    """EXP_DIRS hold finished runs with the same systems and conditions, on different speakers."""
    everything = [gather_results([stored_config.read(own, "cpu")]) for own in exp_dirs]
    header = ["Denoiser", "Condition", "Words", "WER", "Reduction", "Without loops"]
    click.echo(markdown_table(Table(header, list(rows_of(everything)), labels=2)))


if __name__ == "__main__":
    run(pooled_results)
