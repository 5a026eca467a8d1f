"""Making a corpus's audio, however it is coded, into recordings that Lhotse opens unaided."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from lhotse import Recording

from frontbase.errors import InputError
from frontbase.textfile import read_bytes
from frontbench.data.problems import Problems
from frontbench.engine.workers import Workers
from frontbench.io import audio
from frontbench.io.containers import SPHERE
from frontends.dsp.resampling import resample
from frontends.dsp.spectrum import chunks

_FILES_A_TASK = 200
#: Samples in the wrong byte order are this many times rougher, or more.
_SWAPPED = 2


def read_any(path: Path, raw_rate: int | None) -> tuple[np.ndarray, int]:
    """Mono samples (N,) and their rate. With ``raw_rate``, a file may be headerless 16-bit.

    Such files are distributed big-endian, but some sites swap them, so each is tested.
    """
    data = read_bytes(path)
    if raw_rate is None or data.startswith((SPHERE, b"RIFF", b"fLaC")):
        samples, rate = audio.decode(data, str(path))
        if len(samples) != 1:
            raise InputError(f"{path}: has {len(samples)} channels, not 1. Copy the corpus again.")
        return samples[0], rate
    if len(data) < 4 or len(data) % 2:
        raise InputError(f"{path}: {len(data)} bytes are not 16-bit audio. Copy the corpus again.")
    big, little = (np.frombuffer(data, kind) / 32768 for kind in (">i2", "<i2"))
    is_swapped = np.abs(np.diff(big)).mean() > _SWAPPED * np.abs(np.diff(little)).mean()
    return little if is_swapped else big, raw_rate


def _converted(path: Path) -> Path:
    """The WAV copy beside a SPHERE file that cannot be decoded, which the error asks for."""
    copy = next((p for p in map(path.with_suffix, (".wav", ".WAV")) if p.is_file()), path)
    if copy != path and path.is_file() and read_bytes(path).startswith(SPHERE):
        try:
            audio.header(path)
        except InputError:
            return copy
    return path


@dataclass(frozen=True)
class AudioStore:
    """Writes WAV files at ``rate`` below ``folder``, which becomes ``home``."""

    home: Path
    folder: Path
    rate: int

    def write(self, part: str, name: str, samples: np.ndarray) -> Recording:
        file = self._file(part, name)
        (self.folder / file).parent.mkdir(parents=True, exist_ok=True)
        audio.write_audio(self.folder / file, samples, self.rate, subtype="PCM_16")
        return audio.describe(name, self.home / file, self.rate, len(samples))

    def recordings(
        self, part: str, files: Mapping[str, Path], raw_rate: int | None = None, nj: int = 1
    ) -> dict[str, Recording]:
        """By name. A plain mono WAV file at the right rate is used where it is."""
        problems, found, foreign = Problems(), {}, []
        for name, listed in files.items():
            path = _converted(listed)
            with problems.noting(name):
                if self._is_ready(path):
                    found[name] = audio.probe(name, path)
                else:
                    foreign.append((name, path))
        problems.refuse()
        groups = [foreign[chunk] for chunk in chunks(len(foreign), _FILES_A_TASK)]
        with Workers(nj) as workers:
            list(workers.finish([partial(self._convert, part, g, raw_rate) for g in groups]))
        for name, _ in foreign:
            file = self._file(part, name)
            length = audio.header(self.folder / file)[1]
            found[name] = audio.describe(name, self.home / file, self.rate, length)
        return found

    def _file(self, part: str, name: str) -> Path:
        return Path("audio", part, f"{name}.wav")

    def _is_ready(self, path: Path) -> bool:
        if not path.is_file():
            raise InputError(f"{path}: no such audio file. Copy the corpus again.")
        with path.open("rb") as file:
            is_wav = file.read(4) == b"RIFF"
        return is_wav and audio.is_plain(path) and audio.header(path)[::2] == (1, self.rate)

    def _convert(self, part: str, files: Sequence[tuple[str, Path]], raw_rate: int | None) -> None:
        for name, path in files:
            samples, rate = read_any(path, raw_rate)
            if rate < self.rate:
                raise InputError(
                    f"{path}: is sampled at {rate} Hz, not {self.rate}. Check the copy."
                )
            self.write(part, name, resample(samples, rate, self.rate))
