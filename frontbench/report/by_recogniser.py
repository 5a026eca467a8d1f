"""One page for configs that put the same front-ends before different recognisers.

It pools only what a target asks for, so it also suits systems that skip some conditions.
"""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from frontbench.backends.systems import Cell
from frontbench.report import tables, targets
from frontbench.report.charts import save
from frontbench.report.document import Block, Heading, Picture, Text
from frontbench.report.results import Results

_PICTURE = "results.png"
#: Repetition loops and competing talkers can take a WER far beyond this.
_HIGHEST_SHOWN = 120


def page(everything: Sequence[Results], folder: Path) -> tuple[list[Block], list[Block]]:
    """Its blocks, and those of them that are printed at the end of a run."""
    first = everything[0]
    blocks: list[Block] = [Heading(first.title, 1)]
    warnings = dict.fromkeys(warning for results in everything for warning in results.warnings)
    blocks += [Text(f"**Warning:** {warning}") for warning in warnings]
    blocks += map(Text, dict.fromkeys(results.description for results in everything))
    printed: list[Block] = []
    if (table := targets.targets_table(everything)).rows:
        blocks += [Heading("Targets"), table, Text(targets.KEY)]
        printed.append(table)
    _plot(everything, folder / _PICTURE)
    blocks.append(Picture(_PICTURE, f"{first.measure} in each condition"))
    for results in everything:
        for name, systems in results.by_back_end().items():
            rates: list[Block] = [
                Heading(name),
                _size(results, systems[0]),
                tables.by_condition(results, systems),
            ]
            blocks += [*rates, *_reductions(results, systems)]
            printed += rates
    return blocks, printed


def _size(results: Results, system: Cell) -> Text:
    words = max(own.words.sum() for cell, own in results.cells.items() if cell.system == system)
    return Text(
        f"{results.token.capitalize()} error rate in percent on the {results.split} set: "
        f"{results.utterances} utterances and {words} {results.token}s a condition."
    )


def _reductions(results: Results, systems: Sequence[Cell]) -> list[Block]:
    """Of the first target's system, against all the baselines that any target sets it."""
    subject = results.targets[0].system if results.targets else None
    by_name = {system.frontend: system for system in systems}
    named = [name for own in results.targets if own.system == subject for name in own.baselines]
    baselines = [name for name in dict.fromkeys(named) if name in by_name]
    if subject not in by_name or not baselines:
        return []
    return [
        Text(f"Relative {results.measure} reduction by {subject}, in percent:"),
        targets.reductions_table(results, by_name[subject], baselines),
    ]


def _plot(everything: Sequence[Results], path: Path) -> None:
    panels = [(own, *item) for own in everything for item in own.by_back_end().items()]
    conditions = list(dict.fromkeys(c.name for results in everything for c in results.conditions))
    frontends = dict.fromkeys(s.frontend for results in everything for s in results.systems)
    styles = {
        name: {"color": colour, "marker": marker}
        for name, colour, marker in zip(
            frontends, cycle(colormaps["tab10"](range(10))), cycle("osD^vPX")
        )
    }
    size = (max(1.1 * len(conditions) + 2.5, 8), 2.2 * len(panels) + 1.2)
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (results, name, systems) in zip(grid, panels, strict=True):
        _draw(axes, results, systems, conditions, styles)
        axes.set_title(name, loc="left", fontsize=10, fontweight="bold", parse_math=False)
    labels = [everything[0].label(name).replace("_", "\n") for name in conditions]
    grid[-1].set_xticks(range(len(conditions)), labels, fontsize=9, parse_math=False)
    handles = {line.get_label(): line for axes in grid for line in axes.lines}
    figure.legend(handles=list(handles.values()), loc="outside right upper", frameon=False)
    figure.supylabel(f"{everything[0].measure} (%), with 95% interval", fontsize=10)
    save(figure, path)


def _draw(
    axes: Axes, results: Results, systems: Sequence[Cell], conditions: list[str], styles: dict
) -> None:
    shifts = dict(zip(styles, np.linspace(-0.4, 0.4, len(styles) + 2)[1:-1], strict=True))
    highest = 0.0
    for system in systems:
        cells = [cell for cell in results.cells if cell.system == system]
        x = [conditions.index(cell.condition) + shifts[system.frontend] for cell in cells]
        rates, lows, highs = zip(*(results.cells[cell].estimate() for cell in cells), strict=True)
        style = styles[system.frontend]
        axes.plot(x, rates, ms=4.5, lw=0, label=system.frontend, **style)
        axes.vlines(x, lows, highs, color=style["color"], lw=1, alpha=0.6)
        highest = max(highest, *rates, min(max(highs), _HIGHEST_SHOWN), 1)
    axes.set_ylim(0, 1.05 * highest)
    axes.grid(axis="y", alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
