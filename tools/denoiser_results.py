"""Print the table of docs/robust-v2.md, and draw its chart.

.venv/bin/python tools/denoiser_results.py exp/libri_aurora exp/libri_pretrained
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import click
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from frontbench.backends.systems import Cell
from frontbench.cli.common import FOLDER, run
from frontbench.experiment import stored_config
from frontbench.experiment.reporting import gather_results
from frontbench.report.charts import save
from frontbench.report.document import Table, markdown_table
from frontbench.report.results import Results
from frontbench.scoring.bootstrap import reduction
from frontbench.scoring.errors import Errors, compare

PICTURE = Path(__file__).parents[1] / "docs" / "figures" / "denoisers.png"
OURS, PEERS = ("robust-v2", "robust-v3", "robust-stream"), ("gtcrn", "rnnoise")
#: The conditions that have a row of their own.
SINGLED_OUT = {
    "pooled_0dB": "Noise at 0 dB",
    "pooled_5dB_distant": "Reverberant, noise at 5 dB",
}


class Panel(NamedTuple):
    """The systems of one recogniser, by front-end. The baseline comes first."""

    title: str
    results: Results
    systems: dict[str, Cell]

    def errors(self, conditions: Sequence[str]) -> dict[str, Errors]:
        return {name: self.results.errors(own, conditions) for name, own in self.systems.items()}

    @property
    def names(self) -> list[str]:
        """Of the conditions, the clean one first."""
        return [condition.name for condition in self.results.conditions]


def panels_of(results: Results) -> Iterator[Panel]:
    """Of several plain front-ends, the baseline is the one that is best on degraded speech."""
    degraded = [condition.name for condition in results.conditions[1:]]
    for baseline in dict.fromkeys(map(results.baseline_of, results.systems)):
        systems = [own for own in results.systems if own.back_end == baseline.back_end]
        plain = [own for own in systems if own == baseline or own.frontend.startswith("plain-")]
        best = min(plain, key=lambda own: results.errors(own, degraded).estimate()[0])
        shown = [best, *(own for own in systems if own.frontend in OURS + PEERS)]
        title = baseline.backend.rpartition("/")[2]
        if not results.denoisers:
            title = f"TDNN, {baseline.train} training"
        yield Panel(title, results, {own.frontend: own for own in shown})


def relative_reduction(system: Errors, baseline: Errors) -> str:
    return "{:.0f} ({:.0f} to {:.0f})".format(*reduction(system.rates(), baseline.rates()))


def rise(system: Errors, baseline: Errors) -> str:
    test = compare(system, baseline)
    return f"{test.difference:+.1f} ({test.low:+.1f} to {test.high:+.1f})"


def rows_of(panel: Panel) -> Iterator[list[str]]:
    clean, *degraded = panel.names
    baseline, groups = next(iter(panel.systems)), panel.results.named_groups
    rooms = [name for name in degraded if groups.get(name) == "E"]
    comparisons = [
        ("All degraded sets", degraded, baseline, relative_reduction),
        *([("Reverberant", rooms, baseline, relative_reduction)] if rooms else []),
        *(
            (label, [n], baseline, relative_reduction)
            for n, label in SINGLED_OUT.items()
            if n in degraded
        ),
        *(
            ("All degraded sets", degraded, peer, relative_reduction)
            for peer in PEERS
            if peer in panel.systems
        ),
        ("Clean: points added", [clean], baseline, rise),
    ]
    for label, conditions, against, change in comparisons:
        errors = panel.errors(conditions)
        cells = [change(errors[own], errors[against]) if own in errors else "-" for own in OURS]
        yield [panel.title, label, against, *cells]


def draw(axes: Axes, panel: Panel) -> None:
    for row, (name, errors) in enumerate(panel.errors(panel.names[1:]).items()):
        wer, low, high = errors.estimate()
        colour = "tab:blue" if name in OURS else "tab:orange" if name in PEERS else "0.55"
        axes.barh(name, wer, color=colour, xerr=[[wer - low], [high - wer]], ecolor="0.2")
        axes.text(1, row, f"{wer:.1f}", va="center", color="white", fontweight="bold")
    axes.invert_yaxis()
    axes.set_title(panel.title, loc="left", fontsize=10, fontweight="bold")
    axes.spines[["top", "right"]].set_visible(False)


def chart(panels: Sequence[Panel]) -> Figure:
    counts = [len(panel.systems) for panel in panels]
    figure = Figure(figsize=(7, 0.25 * sum(counts) + 0.4 * len(counts) + 0.5), layout="constrained")
    grid = figure.subplots(len(panels), sharex=True, height_ratios=counts, squeeze=False)
    for (axes,), panel in zip(grid, panels, strict=True):
        draw(axes, panel)
    grid[-1, 0].set_xlabel("WER (%) in noise and reverberation, with 95% interval")
    return figure


@click.command()
@click.argument("exp_dirs", type=FOLDER, nargs=-1, required=True)
def denoiser_results(exp_dirs: tuple[Path, ...]) -> None:
    """EXP_DIRS hold finished runs of `libri_aurora --denoisers` and `libri_pretrained`."""
    everything = [gather_results([stored_config.read(own, "cpu")]) for own in exp_dirs]
    panels = [panel for results in everything for panel in panels_of(results)]
    rows = [row for panel in panels for row in rows_of(panel)]
    click.echo(markdown_table(Table(["Recogniser", "Speech", "Against", *OURS], rows, labels=3)))
    save(chart(panels), PICTURE)


if __name__ == "__main__":
    run(denoiser_results)
