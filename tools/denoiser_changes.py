"""Print how much denoisers change recordings that they should leave alone.

.venv/bin/python tools/denoiser_changes.py clean-speech/ singing/ laughter/
"""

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


def summary(name: str, paths: list[Path], strength: float) -> list[str]:
    enhancer, changes = frontends.enhancer(name), []
    for channels, rate in map(read_audio, paths):
        changes.append(change(channels[0], enhancer.enhance(channels[0], rate, strength)))
    losses, snrs = np.transpose(changes)
    return [f"{value:.1f}" for value in (np.median(snrs), np.median(losses), losses.max())]


@click.command()
@click.argument("folders", type=FOLDER, nargs=-1, required=True)
@click.option("--frontends", "names", default="robust-v3,robust-v2", show_default=True)
@click.option("--strength", default=1.0, show_default=True)
def denoiser_changes(folders: tuple[Path, ...], names: str, strength: float) -> None:
    """Each of FOLDERS holds recordings of one kind. The first channel of each is used."""
    rows = []
    for folder in folders:
        paths = audio_files(folder)
        for name in names.split(","):
            rows.append([folder.name, name, str(len(paths)), *summary(name, paths, strength)])
    header = ["Recordings", "Denoiser", "Clips", "Median SNR", "Median loss", "Largest loss"]
    click.echo(markdown_table(Table(header, rows, labels=2)))


if __name__ == "__main__":
    run(denoiser_changes)
