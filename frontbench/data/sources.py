"""Where an utterance's audio can be, other than in a file of its own."""

import shlex
import subprocess
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from frontbase.errors import InputError
from frontbench.io import audio


@dataclass(frozen=True)
class Command:
    """A shell command that prints audio: a ``wav.scp`` entry that ends in ``|``."""

    text: str


@dataclass(frozen=True)
class Packed:
    """An audio file that is ``size`` bytes of an archive, from ``start``."""

    path: Path
    start: int
    size: int

    @property
    def command(self) -> Command:
        """The same audio, for tools that know no such archives."""
        path = shlex.quote(str(self.path))
        return Command(f"tail -c +{self.start + 1} {path} | head -c {self.size}")


Source = Path | Command | Packed


@lru_cache(maxsize=1)
def _run(command: Command) -> tuple[np.ndarray, int]:
    """Cached, since a recording's segments follow one another."""
    result = subprocess.run(command.text, shell=True, capture_output=True, stdin=subprocess.DEVNULL)
    if result.returncode:
        said = result.stderr.decode(errors="replace").strip().split("\n")[-1]
        raise InputError(f"the command {command.text!r} failed ({said}). Try it in a shell.")
    return audio.decode(result.stdout, f"the output of {command.text!r}", is_piped=True)


@lru_cache(maxsize=1)
def _unpack(packed: Packed, version: int) -> tuple[np.ndarray, int]:
    with packed.path.open("rb") as file:
        file.seek(packed.start)
        return audio.decode(file.read(packed.size), f"{packed.path}:{packed.start}")


def read_source(source: Source, span: slice = slice(None)) -> tuple[np.ndarray, int]:
    """Samples (channels, N) and their rate."""
    if isinstance(source, Path):
        return audio.read_audio(source, span)
    if isinstance(source, Command):
        samples, rate = _run(source)
    else:
        samples, rate = _unpack(source, source.path.stat().st_mtime_ns)
    return samples[:, span], rate


def find_file(value: str, *folders: Path) -> Path:
    """In the first of ``folders`` that has it, perhaps written as on Windows; else in the first."""
    for spelling in dict.fromkeys([value, value.replace("\\", "/")]):
        for folder in folders:
            if exists(folder / spelling):
                return (folder / spelling).absolute()
    return (folders[0] / value).absolute()


def exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # A name that is too long, as when a transcript stands in a path's place.
        return False
