"""Word error rate against SNR, with a panel for each noise and back-end."""

from itertools import cycle
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from frontbench.noise.conditions import Condition
from frontbench.noise.scene import Scene
from frontbench.report.charts import plot_bars, save
from frontbench.report.results import Results
from frontbench.scoring.errors import Errors

_MAX_COLUMNS = 4
#: By title, each point's label and condition.
Panels = dict[str, list[tuple[str, str]]]


def _scene_panels(scenes: list[Scene]) -> Panels:
    panels: Panels = {}
    for scene in scenes[::-1]:
        v, w = ("none" if snr is None else f"{snr:g}" for _, snr in scene.snrs)
        panels.setdefault(f"diffuse: {w}", []).append((v, scene.name))
    return panels


def _setting(condition: Condition) -> str:
    """What tells it from others with the same noise."""
    return ", ".join(filter(None, [condition.path, "padded" if condition.margin else ""]))


def _snr(condition: Condition) -> str:
    return " to ".join(f"{snr:g}" for snr in condition.snr)


def _noise_panels(conditions: list[Condition], clean: str) -> Panels:
    """Rising SNRs, then that channel without noise. With one SNR each, noises share a panel."""
    quiet = {_setting(c): c.name for c in conditions if not c.noises}
    alike: dict[str, list[Condition]] = {}
    for c in sorted((c for c in conditions if c.noises), key=lambda c: (bool(c.path), c.snr)):
        alike.setdefault(_setting(c), []).append(c)
    panels: Panels = {}
    for setting, own in alike.items():
        has_curves = len({c.noises for c in own}) < len(own)
        shared = f"{_snr(own[0])} dB" if len({c.snr for c in own}) == 1 else "various SNRs"
        found: Panels = {}
        for c in own:
            noise = c.noises[0] if len(c.noises) == 1 else "pooled"
            title, label = (noise, _snr(c)) if has_curves else (shared, noise)
            found.setdefault(f"{title}, {setting}" if setting else title, []).append(
                (label, c.name)
            )
        last = [("no noise" if setting else clean, quiet[setting])] if setting in quiet else []
        panels |= {title: points + last for title, points in found.items()}
    return panels or {"no noise": [(_setting(c) or clean, c.name) for c in conditions]}


def _draw(axes: Axes, labels: list[str], curves: dict[str, list[Errors]], styles: dict) -> None:
    are_snrs = not labels[0][0].isalpha()
    for number, (name, cells) in enumerate(curves.items()):
        x = np.arange(len(labels)) + (0.3 if are_snrs else 0.6) * (
            (number + 0.5) / len(curves) - 0.5
        )
        axes.plot(x, [cell.wer for cell in cells], ms=3.5, lw=1.1 * are_snrs, **styles[name])
        _, lows, highs = zip(*(cell.estimate() for cell in cells), strict=True)
        axes.vlines(x, lows, highs, color=styles[name]["color"], lw=0.8, alpha=0.5)
    slant: dict[str, Any] = {} if are_snrs else {"rotation": 35, "ha": "right"}
    ticks = [
        label.replace(" ", "\n") if are_snrs and label[0].isalpha() else label for label in labels
    ]
    axes.set_xticks(range(len(labels)), ticks, fontsize=9, parse_math=False, **slant)
    axes.set_xlabel("SNR (dB)" if are_snrs else "", fontsize=9)
    axes.grid(axis="y", alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)


def _bar_panels(results: Results) -> dict[str, dict[str, Errors]]:
    panels: dict[str, dict[str, Errors]] = {}
    for back_end, systems in results.by_back_end().items():
        for condition in results.conditions:
            title = f"{back_end}, {results.label(condition.name)}"
            panels[title] = {s.frontend: results.errors(s, [condition.name]) for s in systems}
    return panels


def plot_wer(results: Results, path: Path) -> None:
    """One or two conditions make no curve, so they get bars."""
    if len(results.conditions) <= 2:
        plot_bars(_bar_panels(results), results.measure, path)
    else:
        _plot_curves(results, path)


def _plot_curves(results: Results, path: Path) -> None:
    scenes = [c for c in results.conditions if isinstance(c, Scene)]
    conditions = [c for c in results.conditions if isinstance(c, Condition)]
    panels = _scene_panels(scenes) if scenes else _noise_panels(conditions, results.label("clean"))
    back_ends = list(dict.fromkeys(system.back_end for system in results.systems))
    palette = colormaps["tab20"]([*range(0, 20, 2), *range(1, 20, 2)])
    styles = {
        name: {"label": name, "color": colour, "marker": marker}
        for name, colour, marker in zip(
            dict.fromkeys(s.frontend for s in results.systems), cycle(palette), cycle("osD^vPX")
        )
    }
    columns = len(panels) if len(panels) <= _MAX_COLUMNS + 1 else _MAX_COLUMNS
    rows = -(-len(panels) // columns)
    size = (max(2.5 * columns + 2, 9), max(2.9 * rows * len(back_ends) + 0.6, 0.24 * len(styles)))
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.subplots(rows * len(back_ends), columns, sharey=True, squeeze=False)
    handles: dict[str, Artist] = {}
    for back_end, block in zip(back_ends, grid.reshape(len(back_ends), -1), strict=True):
        systems = [system for system in results.systems if system.back_end == back_end]
        for axes, (title, points) in zip(block, panels.items(), strict=False):
            curves = {
                s.frontend: [results.errors(s, [name]) for _, name in points] for s in systems
            }
            _draw(axes, [label for label, _ in points], curves, styles)
            axes.set_title(f"{back_end}\n{fill(title, 28)}", fontsize=10, parse_math=False)
            handles |= {line.get_label(): line for line in axes.lines}
        for axes in block[len(panels) :]:
            axes.set_visible(False)
    grid[0, 0].set_ylim(bottom=0)
    figure.legend(handles=list(handles.values()), loc="outside right center", frameon=False)
    figure.suptitle(results.title, parse_math=False)
    figure.supylabel(f"{results.measure} (%), with 95% interval", fontsize=10)
    save(figure, path)
