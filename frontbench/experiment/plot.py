"""Word error rate against SNR: a panel for each noise and back-end."""

from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from frontbench.experiment.layout import Experiment
from frontbench.scoring import Errors

_MAX_COLUMNS = 4


def _panels(experiment: Experiment) -> dict[str, list[tuple[str, int]]]:
    """By title, each point's label and test set: rising SNRs, then that channel without noise."""
    conditions = [data.condition for data in experiment.test_sets]
    quiet = {c.channel: index for index, c in enumerate(conditions) if not c.noises}
    panels = {}
    for noises, channel in dict.fromkeys((c.noises, c.channel) for c in conditions if c.noises):
        members = [
            i for i, c in enumerate(conditions) if (c.noises, c.channel) == (noises, channel)
        ]
        members.sort(key=lambda index: conditions[index].snr)
        points = [(f"{conditions[index].snr[0]:g}", index) for index in members]
        title = ", ".join([*noises, *([Path(channel).stem] if channel else [])])
        panels[title] = points + ([("clean", quiet[channel])] if channel in quiet else [])
    return panels or {"no noise": [(c.name, index) for index, c in enumerate(conditions)]}


def _draw(axes: Axes, points: list[tuple[str, int]], curves: dict[str, list[Errors]]) -> None:
    for number, (label, marker) in enumerate(zip(curves, cycle("osD^vPX"))):
        cells = [curves[label][index] for _, index in points]
        x = np.arange(len(points)) + 0.3 * ((number + 0.5) / len(curves) - 0.5)
        (line,) = axes.plot(x, [c.wer for c in cells], marker=marker, ms=3.5, lw=1.2, label=label)
        lows, highs = zip(*(cell.interval() for cell in cells), strict=True)
        axes.vlines(x, lows, highs, color=line.get_color(), lw=0.8, alpha=0.6)
    axes.set_xticks(range(len(points)), [label for label, _ in points])
    axes.grid(axis="y", alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)


def plot_wer(experiment: Experiment, counts: dict[str, list[Errors]], path: Path) -> None:
    panels, backends = _panels(experiment), experiment.config.backends
    columns = min(len(panels), _MAX_COLUMNS)
    rows = -(-len(panels) // columns)
    size = (max(2.7 * columns + 2, 7), 2.7 * rows * len(backends) + 0.8)
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.subplots(rows * len(backends), columns, sharey=True, squeeze=False)
    for backend, block in zip(backends, grid.reshape(len(backends), -1), strict=True):
        curves = {
            s.frontend.label: counts[s.name] for s in experiment.systems if s.backend == backend
        }
        for axes, (title, points) in zip(block, panels.items(), strict=False):
            _draw(axes, points, curves)
            axes.set_title(f"{title} ({backend.upper()})", fontsize=10, parse_math=False)
        for axes in block[len(panels) :]:
            axes.set_visible(False)
    grid[0, 0].set_ylim(bottom=0)
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(), loc="outside right center", frameon=False
    )
    figure.suptitle(experiment.config.title, parse_math=False)
    figure.supxlabel("SNR (dB)", fontsize=10)
    figure.supylabel("WER (%), with 95% interval", fontsize=10)
    figure.savefig(path, dpi=100, metadata={"Software": None})
