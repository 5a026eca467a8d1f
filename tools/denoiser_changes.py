"""Print how much denoisers change recordings that they should leave alone.

.venv/bin/python tools/denoiser_changes.py clean-speech/ singing/ laughter/
"""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

import frontends
from frontbench.cli.common import FOLDER, run
from frontbench.io.audio import read_audio
from frontbench.io.folders import audio_files
from frontbench.report.document import Table, markdown_table


class Change(NamedTuple):
    """In dB: how far the level falls, and how far the output's difference is under the input."""

    loss: float
    snr: float


def change(samples: np.ndarray, enhanced: np.ndarray) -> Change:
    """Both are (N,)."""
    before, after, added = (np.mean(own**2) for own in (samples, enhanced, enhanced - samples))
    return Change(10 * np.log10(before / after), 10 * np.log10(before / added))


def summary(name: str, paths: list[Path], strength: float) -> Change:
    """The largest loss, and the median SNR."""
    enhancer, changes = frontends.enhancer(name), []
    for channels, rate in map(read_audio, paths):
        changes.append(change(channels[0], enhancer.enhance(channels[0], rate, strength)))
    losses, snrs = np.transpose(changes)
    return Change(losses.max(), np.median(snrs))


def row(folder: Path, names: Sequence[str], strength: float) -> list[str]:
    paths = audio_files(folder)
    losses, snrs = zip(*(summary(name, paths, strength) for name in names), strict=True)
    return [folder.name, str(len(paths)), *(f"{value:.1f}" for value in snrs + losses)]


@click.command()
@click.argument("folders", type=FOLDER, nargs=-1, required=True)
@click.option("--frontend", default="robust-v3", show_default=True)
@click.option("--against", default="robust-v2", show_default=True)
@click.option("--strength", default=1.0, show_default=True)
def denoiser_changes(
    folders: tuple[Path, ...], frontend: str, against: str, strength: float
) -> None:
    """Each of FOLDERS holds recordings of one kind. The first channel of each is used."""
    others = f"`{against}`'s"
    header = ["Recordings", "Clips", "Median SNR", others, "Largest loss", others]
    rows = [row(folder, [frontend, against], strength) for folder in folders]
    click.echo(markdown_table(Table(header, rows)))


if __name__ == "__main__":
    run(denoiser_changes)
