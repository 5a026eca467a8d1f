"""An utterance as a user's data describes it: where its audio is, and loading that."""

import json
import logging
import shlex
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from lhotse.cut import Cut

from frontbase.errors import InputError, some
from frontbench.io import audio
from frontbench.io.fingerprint import digest, stamp_files
from frontbench.io.paths import can_stat
from frontbench.io.shell import files_in_command
from frontends.cuts import load_samples
from frontends.dsp.resampling import resample
from frontends.samples import MAX_CHANNELS

log = logging.getLogger(__name__)

#: As in Kaldi, a segment may end this many seconds after its recording does.
OVERSHOOT = 0.5

#: Channels, samples and sampling rate.
Shape = tuple[int, int, int]
#: Lossy codecs and filters overshoot full scale, but not by this factor.
_MAX_PEAK = 4
_REMARKS = "remarks.json"


@dataclass(frozen=True)
class Command:
    """A shell command that prints audio: a ``wav.scp`` entry that ends in ``|``."""

    text: str

    def files(self) -> list[Path]:
        """Those that it names, and so probably reads."""
        return list(dict.fromkeys(files_in_command(self.text)))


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


Single = Path | Command | Packed


@dataclass(frozen=True)
class Microphones:
    """One recording, of which each channel is stored apart."""

    channels: tuple[Single, ...]

    def __str__(self) -> str:
        return " + ".join(map(_name, self.channels))

    def checked(self, shapes: Sequence[Shape]) -> Shape:
        """The recording's shape, if its channels' ``shapes`` fit together."""
        first, (_, length, rate) = _name(self.channels[0]), shapes[0]
        for name, (count, own_length, own_rate) in zip(
            map(_name, self.channels), shapes, strict=True
        ):
            if count > 1:
                raise InputError(
                    f"{name} has {count} channels, but is taken for one microphone of an array. "
                    "Give a mono file for each microphone, or one file for all."
                )
            if own_rate != rate:
                raise InputError(
                    f"{name} is sampled at {own_rate} Hz, but {first} at {rate} Hz. An array's "
                    "microphones share one clock: check that the files belong together."
                )
            if own_length != length:
                raise InputError(
                    f"{name} has {own_length} samples, but {first} has {length}. Check that the "
                    "files belong together and start together, then cut them to one length."
                )
        return len(shapes), length, rate


Source = Single | Microphones


def _name(source: Single) -> str:
    if isinstance(source, Packed):
        return f"{source.path}:{source.start}"
    return repr(source.text) if isinstance(source, Command) else str(source)


@lru_cache(maxsize=1)
def _run(command: Command, version: str) -> tuple[np.ndarray, int]:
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


def forget_piped_audio() -> None:
    """A command that names no file may print other audio the next time that it is listed."""
    _run.cache_clear()
    _piped_shape.cache_clear()


def read_source(source: Source, span: slice = slice(None)) -> tuple[np.ndarray, int]:
    """Samples (channels, N) and their rate."""
    if isinstance(source, Path):
        return audio.read_audio(source, span)
    if isinstance(source, Microphones):
        _, _, rate = shape_of(source)
        return np.concatenate([read_source(own, span)[0] for own in source.channels]), rate
    if isinstance(source, Command):
        samples, rate = _run(source, stamp_files(source.files()))
    else:
        samples, rate = _unpack(source, source.path.stat().st_mtime_ns)
    return samples[:, span], rate


def shape_of(source: Source) -> Shape:
    if isinstance(source, Path):
        return audio.header(source)
    if isinstance(source, Microphones):
        return source.checked([shape_of(own) for own in source.channels])
    if isinstance(source, Command):
        return _piped_shape(source, stamp_files(source.files()))
    samples, rate = read_source(source)
    return len(samples), samples.shape[1], rate


@lru_cache(maxsize=MAX_CHANNELS)
def _piped_shape(command: Command, version: str) -> Shape:
    """Cached for longer than the audio, or each of an array's commands would run many times."""
    samples, rate = _run(command, version)
    return len(samples), samples.shape[1], rate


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

    @property
    def is_in_files(self) -> bool:
        """Whether headers tell its shape, and any part of it can be read alone."""
        return all(isinstance(own, Path) for own in _singles(self.source))

    def source_shape(self) -> Shape:
        """Of the whole source. A file's is never taken from a manifest."""
        if isinstance(cut := self.source, Cut):
            return getattr(cut, "num_channels", 1), cut.num_samples, cut.sampling_rate
        return shape_of(self.source)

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
    count: int,
    channel: int | None,
    wants_several: bool,
    option: str = "--channel",
    otherwise: str = "",
) -> None:
    """Refuse to drop channels without being told which to keep. ``otherwise`` is another remedy."""
    if wants_several and (count < 2 or channel is not None):
        raise InputError("the front-end needs several channels. Give it all the microphones.")
    if not wants_several and count > 1 and (channel is None or channel >= count):
        remedy = f"Choose one with {option}, from 0 to {count - 1}"
        if otherwise and channel is None:
            remedy += f", or {otherwise}"
        raise InputError(f"the audio has {count} channels. {remedy}.")


def check_microphones(count: int, channel: int | None, least: int) -> None:
    """As :func:`check_channels`, for an array's front-end that needs ``least`` microphones."""
    if least > 1 or channel is not None:
        check_channels(count, channel, wants_several=least > 1)


def fields_fingerprint(entries: Sequence[Entry]) -> str:
    """A hash of what :func:`fingerprints` leaves out."""
    return digest(repr([(entry.recording, entry.fields, entry.cut) for entry in entries]))


def fingerprints(entries: Sequence[Entry]) -> dict[str, str]:
    """Hashes that change when the entries or their audio files do. Commands are not run."""
    sources = _sources(entries)
    stamps = {"(entries)": digest(repr(entries)), "(audio)": stamp_files(_plain_files(sources))}
    return stamps | piped_fingerprint(sources)


def audio_files(entries: Sequence[Entry]) -> list[Path]:
    """The files that :func:`fingerprints` stamps."""
    return files_of(_sources(entries))


def files_of(sources: Sequence[Source]) -> list[Path]:
    commands = dict.fromkeys(source for source in sources if isinstance(source, Command))
    piped = [path for command in commands for path in command.files()]
    return list(dict.fromkeys(_plain_files(sources) + piped))


def sources_of(cut: Cut) -> list[Source]:
    """The files and commands that a cut's audio comes from."""
    if hasattr(cut, "tracks"):
        return [source for track in cut.tracks for source in sources_of(track.cut)]
    listed = cut.recording.sources if getattr(cut, "recording", None) else []
    return [
        Path(own.source) if own.type == "file" else Command(own.source)
        for own in listed
        if own.type in ("file", "command")
    ]


def piped_fingerprint(sources: Sequence[Source]) -> dict[str, str]:
    """Of the files that commands name. It is empty without any, as stored folders expect."""
    commands = dict.fromkeys(source for source in sources if isinstance(source, Command))
    named = {command: command.files() for command in commands}
    if blind := [command.text for command, files in named.items() if not files]:
        log.warning(
            "%d command(s) name no file, such as %r, so a change to their audio is not noticed. "
            "Pass --redo to make the output again",
            *(len(blind), blind[0]),
        )
    files = dict.fromkeys(path for own in named.values() for path in own)
    return {"(piped audio)": stamp_files(files)} if files else {}


def _sources(entries: Sequence[Entry]) -> list[Source]:
    """In the order that stored fingerprints have: plain files, then those of cuts."""
    own = [single for entry in entries for single in _singles(entry.source)]
    of_cuts = [source for cut in own if isinstance(cut, Cut) for source in sources_of(cut)]
    return [source for source in own if not isinstance(source, Cut)] + of_cuts


def _singles(source: Source | Cut) -> Sequence[Single | Cut]:
    return source.channels if isinstance(source, Microphones) else [source]


def _plain_files(sources: Sequence[Source]) -> list[Path]:
    files = [source for source in sources if isinstance(source, Path)]
    files += [source.path for source in sources if isinstance(source, Packed)]
    return list(filter(can_stat, dict.fromkeys(files)))


@dataclass
class Remarks:
    """What is odd about audio that can be used all the same, by utterance id.

    Attributes:
        shapes: Of each source that was loaded.
        peaks: Those that are far over full scale.
        gaps: Seconds by which the audio is longer than its manifest says, if that is much.
    """

    shapes: dict[str, Shape] = field(default_factory=dict)
    peaks: dict[str, float] = field(default_factory=dict)
    gaps: dict[str, float] = field(default_factory=dict)

    def load(self, entry: Entry, rate: int | None, channel: int | None) -> np.ndarray:
        """The entry's samples (channels, N) at ``rate``, or else at their own."""
        samples, rate = entry.load(rate, channel)
        self.note(entry, samples.shape[1] / rate, float(np.abs(samples).max(initial=0)))
        return samples

    def note(self, entry: Entry, seconds: float, peak: float) -> None:
        """Of audio that has been read, whole or in blocks."""
        self.shapes[entry.id] = entry.source_shape()
        if peak > _MAX_PEAK:
            self.peaks[entry.id] = peak
        if entry.cut is not None and abs(gap := seconds - entry.cut.duration) > OVERSHOOT:
            self.gaps[entry.id] = gap

    def write(self, folder: Path) -> None:
        (folder / _REMARKS).write_text(json.dumps(vars(self)), encoding="utf-8")

    @classmethod
    def read(cls, folders: Iterable[Path]) -> Self:
        """Together, whatever was written to any of ``folders``."""
        remarks = cls()
        for path in (folder / _REMARKS for folder in folders if (folder / _REMARKS).exists()):
            for name, values in json.loads(path.read_bytes()).items():
                getattr(remarks, name).update(values)
        return remarks

    def warn(self, rate: int | None) -> None:
        if rate:
            warn_of_rates([shape[2] for shape in self.shapes.values()], rate)
        if self.peaks:
            log.warning(
                "%d utterance(s) are far over the full scale of 1, with peaks up to %.0f: %s. They "
                "are taken as they are; divide samples on the 16-bit scale by 32768",
                *(len(self.peaks), max(self.peaks.values()), some(sorted(self.peaks))),
            )
        if self.gaps:
            log.warning(
                "%d utterance(s) differ from their manifest's duration, by up to %.1f s: %s. The "
                "audio is taken as it is; check that it still matches the transcripts",
                *(len(self.gaps), max(map(abs, self.gaps.values())), some(sorted(self.gaps))),
            )


def warn_of_rates(own_rates: list[int], rate: int) -> None:
    """Of utterances that are resampled to ``rate``."""
    if higher := [own for own in own_rates if own > rate]:
        log.warning(
            "working at %d Hz: %d of %d utterance(s), sampled at up to %d Hz, lose their "
            "bandwidth above %d Hz",
            *(rate, len(higher), len(own_rates), max(higher), rate // 2),
        )
    if lower := [own for own in own_rates if own < rate]:
        log.warning(
            "working at %d Hz: %d of %d utterance(s), sampled at as little as %d Hz, have nothing "
            "in the upper bands",
            *(rate, len(lower), len(own_rates), min(lower)),
        )
