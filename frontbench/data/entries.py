"""An utterance as a user's data describes it, and getting at its audio."""

import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from lhotse.cut import Cut

from frontbench.io import audio
from frontbench.io.fingerprint import digest, stamp_files
from frontends.cuts import load_samples, source_files
from frontends.errors import InputError

#: As in Kaldi, a segment may end this many seconds after its recording does.
_OVERSHOOT = 0.5


@dataclass(frozen=True)
class Command:
    """A shell command that prints audio: a ``wav.scp`` entry that ends in ``|``."""

    text: str


@lru_cache(maxsize=1)
def _run(command: Command) -> tuple[np.ndarray, int]:
    """Cached, since a recording's segments follow one another."""
    result = subprocess.run(command.text, shell=True, capture_output=True, stdin=subprocess.DEVNULL)
    if result.returncode:
        said = result.stderr.decode(errors="replace").strip().split("\n")[-1]
        raise InputError(f"the command {command.text!r} failed ({said}). Try it in a shell.")
    return audio.decode(result.stdout, f"the output of {command.text!r}", is_piped=True)


def read_source(source: Path | Command, span: slice) -> tuple[np.ndarray, int]:
    """Samples (channels, N) and their rate."""
    if isinstance(source, Path):
        return audio.read_audio(source, span)
    samples, rate = _run(source)
    return samples[:, span], rate


@dataclass(frozen=True)
class Entry:
    """One utterance. Stored fingerprints hash its ``repr``, which must therefore stay as it is.

    Attributes:
        where: The file and line that list it, for messages.
        speaker, text: None if the data does not say.
        start, end: Seconds into the source; None is its end.
        channels: Those of the source that the data names; None is all of them.
        recording: The source's name, if it has one of its own.
        fields: Whatever else a table or a directory says, such as ``language`` and ``gender``.
        cut: What a Lhotse manifest says.
    """

    id: str
    source: Path | Command | Cut
    where: str
    speaker: str | None = None
    text: str | None = None
    start: float = 0.0
    end: float | None = None
    channels: tuple[int, ...] | None = None
    recording: str | None = field(default=None, repr=False)
    fields: Mapping[str, Any] = field(default_factory=dict, repr=False)
    cut: Cut | None = field(default=None, repr=False)

    @property
    def label(self) -> str:
        return self.id if self.where == str(self.source) else f"{self.where} ({self.id})"

    def source_shape(self) -> tuple[int, int, int]:
        """Channels, samples and rate of the whole source, from the audio and not a manifest."""
        if isinstance(self.source, Path):
            return audio.header(self.source)
        samples, rate = self._whole()
        return len(samples), samples.shape[1], rate

    def shape(self) -> tuple[int, int, int]:
        """Channels, samples and rate of the utterance."""
        channels, length, rate = self.source_shape()
        span = self.span(length, rate)
        return len(self.picked(channels)), span.stop - span.start, rate

    def load(self, rate: int | None = None, channel: int | None = None) -> tuple[np.ndarray, int]:
        """Samples (channels, N) and their rate, after any choice of ``channel`` and resampling."""
        if isinstance(self.source, Path):
            span = self.span(*audio.header(self.source)[1:])
            samples, own_rate = audio.read_audio(self.source, span)
        else:
            samples, own_rate = self._whole()
            samples = samples[:, self.span(samples.shape[1], own_rate)]
        if self.channels is not None:
            samples = samples[self.picked(len(samples))]
        if channel is not None and len(samples) > 1:
            check_channels(len(samples), channel, False)
            samples = samples[channel : channel + 1]
        if not np.isfinite(samples).all():
            raise InputError("the audio holds NaN or infinite samples. Repair the recording.")
        return audio.resample(samples, own_rate, rate or own_rate), rate or own_rate

    def _whole(self) -> tuple[np.ndarray, int]:
        if isinstance(self.source, Command):
            return _run(self.source)
        assert isinstance(self.source, Cut)
        return load_samples(self.source), self.source.sampling_rate

    def picked(self, count: int) -> list[int]:
        if self.channels and max(self.channels) >= count:
            raise InputError(f"the audio has no channel {max(self.channels)}. Count from 0.")
        return list(self.channels or range(count))

    def span(self, length: int, rate: int) -> slice:
        end = length / rate if self.end is None else self.end
        start, stop = round(self.start * rate), min(round(end * rate), length)
        if not 0 <= start < stop or end > length / rate + _OVERSHOOT:
            raise InputError(
                f"{self.start:g} to {end:g} s is not a part of the {length / rate:g} s of audio. "
                "Correct the times, or replace the audio."
            )
        return slice(start, stop)


def check_channels(
    count: int, channel: int | None, wants_several: bool, option: str = "--channel"
) -> None:
    """Refuse to drop channels without being told which to keep."""
    if wants_several and (count < 2 or channel is not None):
        raise InputError("the front-end needs several channels. Give it all the microphones.")
    if not wants_several and count > 1 and (channel is None or channel >= count):
        raise InputError(
            f"the audio has {count} channels. Choose one with {option}, from 0 to {count - 1}."
        )


def fingerprints(entries: Sequence[Entry]) -> dict[str, str]:
    """Hashes that change when the entries or their audio files do. Commands are not run."""
    sources = [entry.source for entry in entries]
    files = [source for source in sources if isinstance(source, Path)]
    files += [
        path for source in sources if isinstance(source, Cut) for path in source_files(source)
    ]
    return {"(entries)": digest(repr(entries)), "(audio)": stamp_files(dict.fromkeys(files))}
