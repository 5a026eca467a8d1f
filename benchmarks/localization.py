"""How localisation's time and memory grow with the length of a recording.

.venv/bin/python benchmarks/localization.py seq11-1p-0100/*_array1_mic?.wav
"""

import sys
from pathlib import Path

# This file's folder must not hide the package `frontends`.
sys.path[0] = str(Path(__file__).parents[1])

from functools import partial
from tempfile import TemporaryDirectory

import click
import soundfile

from benchmarks.scale import measured
from frontbench.cli.common import run
from frontbench.cli.localize import localize
from frontbench.io import audio
from frontends.dsp.spectrum import chunks


def write_repeated(source: Path, target: Path, minutes: int) -> None:
    """One repeat at a time, so that this process's memory stays out of the measurement."""
    samples, rate = audio.read_audio(source)
    with soundfile.SoundFile(target, "w", rate, channels=len(samples)) as file:
        for span in chunks(60 * minutes * rate, samples.shape[1]):
            file.write(samples.T[: span.stop - span.start])


@click.command()
@click.argument("microphones", type=click.Path(path_type=Path), nargs=-1, required=True)
def growth(microphones: tuple[Path, ...]) -> None:
    """Localise 6 and 60 minutes: the eight MICROPHONES of an AV16.3 array, repeated."""
    for minutes in (6, 60):
        with TemporaryDirectory() as folder:
            files = [Path(folder, f"{number}.wav") for number in range(len(microphones))]
            for source, target in zip(microphones, files, strict=True):
                write_repeated(source, target, minutes)
            arguments = [*map(str, files), "-o", str(Path(folder, "tracks"))]
            measured(f"{minutes} minutes", partial(localize.main, arguments, standalone_mode=False))


if __name__ == "__main__":
    run(growth)
