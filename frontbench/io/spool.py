"""Audio of any length in little memory: read in blocks, and kept in temporary files."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import SpooledTemporaryFile

import numpy as np

from frontbase.errors import InputError, blame
from frontbench.io import audio, ffmpeg, formats
from frontends.dsp.spectrum import chunks

#: Float32 samples (channels, N) at full scale 1, and their rate.
Block = tuple[np.ndarray, int]

#: So many samples of a channel are read at once, and stay in memory before a file is made.
BLOCK = 2**20
_SAMPLE = np.dtype(np.float32)
_HEAD = 4096


class Track:
    """One channel, which is stored in spans and read as a ``Signal``."""

    def __init__(self, file: "SpooledTemporaryFile[bytes]") -> None:
        self._file = file
        self._length = 0
        self.peak = 0.0

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, span: slice, /) -> np.ndarray:
        start, stop, _ = span.indices(self._length)
        samples = np.empty(max(stop - start, 0), _SAMPLE)
        self._file.seek(start * _SAMPLE.itemsize)
        self._file.readinto(samples.view(np.uint8).data)
        return samples

    def store(self, span: slice, samples: np.ndarray) -> None:
        self._file.seek(span.start * _SAMPLE.itemsize)
        self._file.write(samples.astype(_SAMPLE, copy=False).tobytes())
        self._length = max(self._length, span.stop)
        self.peak = max(self.peak, float(np.abs(samples).max(initial=0)))


class Spool(ExitStack):
    """The channels of one recording, until the ``with`` block ends.

    Args:
        folder: Where long audio goes, in files without a name; by default, the system's choice.
    """

    def __init__(self, folder: Path | None, rate: int = 0) -> None:
        super().__init__()
        self.folder = folder
        self.rate = rate
        self.tracks: list[Track] = []

    @property
    def length(self) -> int:
        return len(self.tracks[0])

    @property
    def peak(self) -> float:
        return max(track.peak for track in self.tracks)

    def add_track(self) -> Track:
        folder = None if self.folder is None else str(self.folder)
        file = SpooledTemporaryFile(BLOCK * _SAMPLE.itemsize, dir=folder)  # noqa: SIM115
        self.tracks.append(Track(self.enter_context(file)))
        return self.tracks[-1]

    def fill(self, blocks: Iterable[Block]) -> None:
        for samples, rate in blocks:
            if not self.tracks:
                self.rate = rate
                for _ in samples:
                    self.add_track()
            if (len(samples), rate) != (len(self.tracks), self.rate):
                raise InputError("the audio changes its rate or channels. Convert it to WAV.")
            if not np.isfinite(samples).all():
                raise InputError("the audio holds NaN or infinite samples. Repair the recording.")
            span = slice(self.length, self.length + samples.shape[1])
            for track, channel in zip(self.tracks, samples, strict=True):
                track.store(span, channel)
        if not (self.tracks and self.length):
            raise InputError("the audio holds no samples. Replace or remove it.")

    def blocks(self, size: int = 2**15) -> Iterator[np.ndarray]:
        """(channels, at most ``size``)."""
        for span in chunks(self.length, size):
            yield np.stack([track[span] for track in self.tracks])


def read_blocks(path: Path, span: slice | None = None) -> Iterator[Block]:
    """A ``span`` of a file's samples, or all of them. Errors name the file."""
    known = None if span else needs_ffmpeg(path)
    if known:
        with path.open("rb") as file, blame(path):
            yield from ((samples.T, rate) for samples, rate in ffmpeg.blocks(file, *known))
        return
    start, stop, _ = (span or slice(None)).indices(audio.header(path)[1])
    for position in range(start, stop, BLOCK):
        yield audio.read_audio(path, slice(position, min(position + BLOCK, stop)))


def needs_ffmpeg(path: Path) -> tuple[str, str] | None:
    """The name and the demuxer of a file's format, if it is one that libsndfile lacks."""
    try:
        with path.open("rb") as file:
            return formats.for_ffmpeg(file.read(_HEAD))
    except OSError:  # Reading it as audio gives the message.
        return None
