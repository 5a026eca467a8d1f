"""Saving a figure, and the chart of a few systems on one test set."""

import warnings
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure

from frontbench.io.paths import write_atomically
from frontbench.scoring.errors import Errors

_KINDS = {"substitutions": "#e0a030", "deletions": "#c8504a", "insertions": "#4a84c8"}


def save(figure: Figure, path: Path) -> None:
    """In the format of the path's suffix."""
    data, kind = BytesIO(), path.suffix.lower().lstrip(".")
    with warnings.catch_warnings():  # Users' names may be in any script.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(
            data, format=kind, dpi=100, metadata={"Software": None} if kind == "png" else {}
        )
    write_atomically(path, data.getvalue())


def plot_bars(panels: Mapping[str, Mapping[str, Errors]], measure: str, path: Path) -> None:
    """A bar for each system, split by kind of error. A panel's first system is its baseline."""
    counts = [len(systems) for systems in panels.values()]
    figure = Figure(
        figsize=(8, 0.36 * sum(counts) + 0.45 * len(counts) + 0.9), layout="constrained"
    )
    grid = figure.subplots(len(panels), sharex=True, height_ratios=counts, squeeze=False)
    for (axes,), (title, systems) in zip(grid, panels.items(), strict=True):
        for row, errors in enumerate(systems.values()):
            left = 0.0
            for kind, colour in _KINDS.items():
                width = 100 * getattr(errors, kind).sum() / max(errors.words.sum(), 1)
                axes.barh(row, width, 0.62, left, color=colour, label=None if row else kind)
                left += width
            wer, low, high = errors.estimate()
            axes.plot([low, high], [row, row], "|-", color="0.15", lw=1)
            axes.annotate(
                f"{wer:.1f}", (high, row), (5, 0), textcoords="offset points", va="center"
            )
        axes.axvline(next(iter(systems.values())).wer, color="0.5", lw=0.8, ls=":")
        axes.set_yticks(range(len(systems)), list(systems), parse_math=False)
        axes.set_ylim(len(systems) - 0.5, -0.5)
        axes.set_title(title, loc="left", fontsize=10, fontweight="bold", parse_math=False)
        axes.spines[["top", "right"]].set_visible(False)
    axes.set_xlim(0, max(1, 1.06 * axes.get_xlim()[1]))
    axes.set_xlabel(f"{measure} (%), with 95% interval")
    handles = axes.get_legend_handles_labels()
    figure.legend(*handles, loc="outside upper right", ncols=3, frameon=False)
    save(figure, path)
