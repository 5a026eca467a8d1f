"""An utterance as a user's data describes it, and getting at its audio."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from lhotse.cut import Cut

from frontbase.errors import InputError
from frontbench.data.sources import Packed, Source, read_source
from frontbench.io import audio
from frontbench.io.fingerprint import digest, stamp_files
from frontends.cuts import load_samples, source_files
from frontends.dsp.resampling import resample

#: As in Kaldi, a segment may end this many seconds after its recording does.
OVERSHOOT = 0.5

#: Channels, samples and sampling rate.
Shape = tuple[int, int, int]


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
        doubt: Why there is no ``text``, though the data has words for some of the audio.
    """

    id: str
    source: Source | Cut
    where: str
    speaker: str | None = None
    text: str | None = None
    start: float = 0.0
    end: float | None = None
    channels: tuple[int, ...] | None = None
    recording: str | None = field(default=None, repr=False)
    fields: Mapping[str, Any] = field(default_factory=dict, repr=False)
    cut: Cut | None = field(default=None, repr=False)
    doubt: str | None = field(default=None, repr=False)

    @property
    def label(self) -> str:
        return self.id if self.where == str(self.source) else f"{self.where} ({self.id})"

    @property
    def recording_id(self) -> str:
        return self.recording or self.id

    def source_shape(self) -> Shape:
        """Of the whole source. A file's is never taken from a manifest."""
        if isinstance(self.source, Path):
            return audio.header(self.source)
        if isinstance(cut := self.source, Cut):
            return getattr(cut, "num_channels", 1), cut.num_samples, cut.sampling_rate
        samples, rate = read_source(self.source)
        return len(samples), samples.shape[1], rate

    def shape(self) -> Shape:
        """Of the utterance."""
        channels, length, rate = self.source_shape()
        span = self.span(length, rate)
        return len(self.picked(channels)), span.stop - span.start, rate

    def load(self, rate: int | None = None, channel: int | None = None) -> tuple[np.ndarray, int]:
        """Samples (channels, N) and their rate, after any choice of ``channel`` and resampling."""
        _, length, own_rate = self.source_shape()
        span = self.span(length, own_rate)
        if isinstance(self.source, Cut):
            samples = load_samples(self.source)
        else:
            samples, _ = read_source(self.source, span)
        if self.channels is not None:
            samples = samples[self.picked(len(samples))]
        if channel is not None and len(samples) > 1:
            check_channels(len(samples), channel, False)
            samples = samples[channel : channel + 1]
        if not np.isfinite(samples).all():
            raise InputError("the audio holds NaN or infinite samples. Repair the recording.")
        return resample(samples, own_rate, rate or own_rate), rate or own_rate

    def picked(self, count: int) -> list[int]:
        if self.channels and not 0 <= min(self.channels) <= max(self.channels) < count:
            raise InputError(f"the audio has no channel {max(self.channels)}. Count from 0.")
        return list(self.channels or range(count))

    def span(self, length: int, rate: int) -> slice:
        end = length / rate if self.end is None else self.end
        is_inside = 0 <= self.start < end <= length / rate + OVERSHOOT
        start = round(self.start * rate) if is_inside else 0
        stop = min(round(end * rate), length) if is_inside else 0
        if start >= stop:
            raise InputError(
                f"{self.start:g} to {end:g} s is not a part of the {length / rate:g} s of audio. "
                "Correct the times, or replace the audio."
            )
        audio.check_duration((stop - start) / rate)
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


def fields_fingerprint(entries: Sequence[Entry]) -> str:
    """A hash of what :func:`fingerprints` leaves out."""
    return digest(repr([(entry.recording, entry.fields, entry.cut) for entry in entries]))


def fingerprints(entries: Sequence[Entry]) -> dict[str, str]:
    """Hashes that change when the entries or their audio files do. Commands are not run."""
    sources = [entry.source for entry in entries]
    files = [source for source in sources if isinstance(source, Path)]
    files += [
        path for source in sources if isinstance(source, Cut) for path in source_files(source)
    ]
    files += [source.path for source in sources if isinstance(source, Packed)]
    return {"(entries)": digest(repr(entries)), "(audio)": stamp_files(dict.fromkeys(files))}
