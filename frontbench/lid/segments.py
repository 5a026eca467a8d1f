"""Stage 2: segments of fixed durations, each from one speaker over one channel."""

import logging
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from frontbase.errors import InputError, blame, some, unknown
from frontbench.data.entries import Entry
from frontbench.engine.seeding import stream
from frontbench.lid import radio
from frontbench.lid.config import LidConfig
from frontbench.lid.recordings import Recording
from frontends.dsp.resampling import resample

log = logging.getLogger(__name__)

#: A speaker's last segment may be this much of the full duration.
_SHORTEST = 0.8
Piece = tuple[str, float, float]


@dataclass(frozen=True)
class Segment:
    """``pieces`` are files with a start and an end in seconds."""

    id: str
    language: str
    speaker: str
    channel: str
    is_simulated: bool
    split: str
    duration: float
    pieces: list[Piece]

    def load(self, rate: int, seed: int) -> np.ndarray:
        parts = []
        for file, start, end in self.pieces:
            with blame(file):
                (samples,), own_rate = Entry(file, Path(file), file, start=start, end=end).load()
            parts.append(resample(samples, own_rate, rate))
        if not self.is_simulated:
            return np.concatenate(parts, dtype=np.float32)
        rng = stream(seed, "radio", self.id)
        return radio.transmit(np.concatenate(parts), radio.CHANNELS[self.channel], rate, rng)


def windows(recordings: list[Recording], duration: float) -> list[list[Piece]]:
    """The recordings laid end to end, and cut every ``duration`` seconds."""
    edges, found = np.cumsum([0, *(r.seconds for r in recordings)]).tolist(), []
    for number in range(int(edges[-1] / duration + 1 - _SHORTEST + 1e-9)):
        spans = (
            (
                r.file,
                max(number * duration - start, 0),
                min((number + 1) * duration - start, r.seconds),
            )
            for r, start in zip(recordings, edges, strict=False)
        )
        found.append([piece for piece in spans if piece[2] - piece[1] > 1e-3])
    return found


def cut_segments(recordings: list[Recording], config: LidConfig) -> list[Segment]:
    channels = {"train": config.train_channels, "test": config.test_channels}
    is_simulated = not recordings[0].channel
    for name in (name for own in channels.values() for name in own):
        if is_simulated and name not in radio.CHANNELS:
            raise unknown("simulated channel", name, radio.CHANNELS)
    groups: dict[tuple[str, str, str, str], list[Recording]] = {}
    for r in recordings:
        for channel in (c for c in channels[r.split] if r.channel in ("", c.upper())):
            groups.setdefault((r.language, r.speaker, channel, r.split), []).append(r)
    segments: list[Segment] = []
    for (language, speaker, channel, split), own in sorted(groups.items()):
        for duration in config.durations:
            for pieces in windows(own, duration):
                about = (language, f"{language}/{speaker}", channel, is_simulated, split, duration)
                segments.append(Segment(f"{len(segments):08d}", *about, pieces))
    used = {piece[0] for segment in segments for piece in segment.pieces}
    if unused := [r.file for r in recordings if r.file not in used]:
        log.warning("on another channel, or left over after the last segment: %s", some(unused))
    _check_coverage(segments, config)
    return segments


def _check_coverage(segments: list[Segment], config: LidConfig) -> None:
    trained = {s.language for s in segments if s.split == "train"}
    if len(trained) < 2 or {s.language for s in segments} - trained:
        raise InputError("a language has no training segment. Check train_channels and durations.")
    cells = {
        (s.channel, s.duration)
        for s in segments
        if s.split == "test" and s.language != config.non_target
    }
    for channel, duration in ((c, d) for c in config.test_channels for d in config.durations):
        if (channel, duration) not in cells:
            raise InputError(
                f"no test speaker has {duration:g} s on channel {channel}. Change the config's "
                "durations or test_channels."
            )
