"""Speech as AV16.3's array of eight microphones would record it, in a random simulated room.

Example::

    scene = ArrayScene(microphones=4, noise="diffuse")
    channels = simulate(scene, speech, 16000, noises=[noise], snr=5, key="utterance-id").samples
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal

import numpy as np
import scipy

from frontbase.errors import InputError
from frontbase.options import Options, Range
from frontbench.data.level import mean_level
from frontbench.engine.seeding import stream
from frontbench.noise import placement as places
from frontbench.noise.diffuse import diffuse_noise
from frontbench.noise.mixing import (
    MAX_SNR,
    Level,
    headroom,
    sounding_offset,
    speech_level,
    without_offset,
)
from frontbench.noise.sources import Noise
from frontends.lathoud.sectors import SPEED_OF_SOUND, circular_array

_CIRCLE = circular_array()
_CLOSE_METRES = 0.3
_NOISE_SOURCES = 4
#: A walk goes to and fro on an arc around the array, from one impulse response to the next.
_ARC_DEGREES = np.arange(-45, 46, 5)
_METRES_PER_SECOND, _CROSSFADE_SECONDS = 0.6, 0.03
#: Standard deviations of a microphone's gain, and of each of its coordinates.
_GAIN_ERROR_DB, _POSITION_ERROR_METRES = 1.0, 0.002
#: A microphone's own white noise, relative to the talker's direct sound at 1 m.
_SELF_NOISE_DB = -35

#: The random stream of one utterance for a purpose.
Streams = Callable[[str], np.random.Generator]


@dataclass(frozen=True, kw_only=True)
class ArrayScene(Options):
    """Who and what is in the room.

    Attributes:
        microphones: All 8, every second one, or 2 opposite ones, of the same recording.
        noise: Any noise comes from four ``located`` sources, or is ``diffuse``.
        talker: ``far`` is 1 to 2.5 m away, ``walking`` moves at that distance, ``close`` is 0.3 m.
        azimuth: The talker's, or the middle of the walk, in degrees anticlockwise from the array's
            x axis. By default each utterance draws one.
        competing_snr: Add a second talker, this many dB below the first and at least 60 degrees
            away.
    """

    microphones: int = 8
    noise: Literal["located", "diffuse"] = "located"
    talker: Literal["far", "walking", "close"] = "far"
    azimuth: Annotated[float, Range(-360, 360)] | None = None
    competing_snr: Annotated[float, Range(-MAX_SNR, MAX_SNR)] | None = None

    def check(self) -> None:
        if self.microphones not in (2, 4, 8):
            raise InputError(f"the array has no subset of {self.microphones}. Use 2, 4 or 8.")

    def name(self, has_noise: bool) -> str:
        """Such as ``4mic_walking_located`` or ``8mic_competing_0dB``."""
        parts = [f"{self.microphones}mic"]
        if self.talker != "far":
            parts.append(self.talker)
        if self.competing_snr is not None:
            parts.append(f"competing_{self.competing_snr:g}dB")
        return "_".join([*parts, self.noise] if has_noise else parts)

    @property
    def channels(self) -> slice:
        """Which of the eight it keeps."""
        return slice(None, None, len(_CIRCLE) // self.microphones)

    @property
    def positions(self) -> np.ndarray:
        """Where the microphones are meant to be, without their errors: (microphones, 3)."""
        return _CIRCLE[self.channels]


@dataclass(frozen=True, eq=False)
class ArrayMixture:
    """A recording, and what was drawn for it.

    Attributes:
        samples: (microphones, N). The direct sound reaches the array's centre without delay.
        speech: The talker's part of them, with its reverberation.
        scale: The factor that was applied to both against clipping, or 1.
        t60: The room's reverberation time in seconds.
        distance, azimuth: The talker's, in metres and degrees.
        competing_azimuth: The second talker's, if there is one.
    """

    samples: np.ndarray
    speech: np.ndarray
    scale: float
    t60: float
    distance: float
    azimuth: float
    competing_azimuth: float | None


def simulate(
    scene: ArrayScene,
    speech: np.ndarray,
    rate: int,
    *,
    noises: Sequence[Noise] = (),
    snr: float = 0,
    competitor: np.ndarray | None = None,
    level: Level = "active",
    seed: int = 0,
    key: str = "",
) -> ArrayMixture:
    """Record (N,) samples of speech. Ratios hold at the first microphone, with reverberation.

    Args:
        noises: Each located source plays another of these, and a diffuse field one of them.
        snr: Of the speech to all those noises together, in dB.
        competitor: What a second talker says, (any length,). It is repeated or cut to fit.
        seed, key: These fix the room and all other draws. Use the utterance id as the key.
    """
    streams = partial(stream, seed, "array", key)
    studio = _Studio(scene, rate, len(speech), streams)
    heard = studio.talker(speech)
    dry_level = speech_level(speech, rate, level)
    gain = 10 ** ((dry_level - speech_level(heard[0], rate, level)) / 20)
    heard = gain * heard
    self_noise = streams("self-noise").standard_normal(heard.shape)
    samples = heard + gain * 10 ** ((dry_level + _SELF_NOISE_DB) / 20) * self_noise
    if noises:
        noise = studio.located(noises) if scene.noise == "located" else studio.diffuse(noises)
        samples += noise * 10 ** ((dry_level - snr - mean_level(noise[0])) / 20)
    competing_azimuth = None
    if scene.competing_snr is not None:
        assert competitor is not None, "a competing talker needs speech"
        other, competing_azimuth = studio.competitor(competitor)
        other_level = speech_level(other[0], rate, level)
        samples += other * 10 ** ((dry_level - scene.competing_snr - other_level) / 20)
    gains = 10 ** (streams("gains").normal(0, _GAIN_ERROR_DB, (len(_CIRCLE), 1)) / 20)
    scale = headroom(gains * samples)
    return ArrayMixture(
        samples=(scale * gains * samples)[scene.channels],
        speech=(scale * gains * heard)[scene.channels],
        scale=scale,
        t60=studio.placement.room.t60,
        distance=studio.distance,
        azimuth=studio.azimuth,
        competing_azimuth=competing_azimuth,
    )


def to_and_fro(length: int, count: int, start: int, samples_per_stop: float) -> np.ndarray:
    """At which of ``count`` stops in a row a walker is at each sample: (length,)."""
    steps = start + (np.arange(length) / samples_per_stop).astype(int)
    return count - 1 - np.abs(steps % (2 * count - 2) - (count - 1))


def moving_source(
    speech: np.ndarray, responses: np.ndarray, stops: np.ndarray, fade: int
) -> np.ndarray:
    """(N,) speech, each sample through the one of (P, M, taps) responses that (N,) stops name.

    The source fades from one stop to the next in ``fade`` samples. Returns (M, N + taps - 1).
    """
    heard = np.zeros((responses.shape[1], len(speech) + responses.shape[2] - 1))
    for stop in np.unique(stops):
        share = scipy.ndimage.uniform_filter1d((stops == stop).astype(float), fade)
        for (visit,) in scipy.ndimage.find_objects(scipy.ndimage.label(share > 1e-9)[0]):
            piece = scipy.signal.oaconvolve((share * speech)[None, visit], responses[stop], axes=1)
            heard[:, visit.start : visit.start + piece.shape[1]] += piece
    return heard


class _Studio:
    """One utterance's room. Each method gives a sound at all eight microphones: (8, length)."""

    def __init__(self, scene: ArrayScene, rate: int, length: int, streams: Streams) -> None:
        self._rate, self._length, self._streams = rate, length, streams
        rng = streams("room")
        distance, azimuth = rng.uniform(*places.FAR), rng.uniform(-180, 180)
        self.distance = _CLOSE_METRES if scene.talker == "close" else distance
        self.azimuth = azimuth if scene.azimuth is None else scene.azimuth
        arc = _ARC_DEGREES if scene.talker == "walking" else np.zeros(1)
        self._path = places.draw_mouth(self.azimuth + arc, self.distance, rng)
        self.placement = places.draw_placement(self._path, rng)
        errors = streams("positions").normal(0, _POSITION_ERROR_METRES, _CIRCLE.shape)
        self._microphones = self.placement.in_room(_CIRCLE + errors)

    def talker(self, speech: np.ndarray) -> np.ndarray:
        rng, path, rate = self._streams("talker"), self._path, self._rate
        responses = self._responses(self.placement.in_room(path), rng)
        stops = np.zeros(self._length, int)
        if len(path) > 1:
            seconds_per_stop = float(np.linalg.norm(path[1] - path[0])) / _METRES_PER_SECOND
            start = int(rng.integers(2 * len(path) - 2))
            stops = to_and_fro(self._length, len(path), start, seconds_per_stop * rate)
        heard = moving_source(speech, responses, stops, round(_CROSSFADE_SECONDS * rate))
        delay = round(self.distance / SPEED_OF_SOUND * rate)
        return heard[:, delay : delay + self._length]

    def competitor(self, speech: np.ndarray) -> tuple[np.ndarray, float]:
        """Also returns the azimuth."""
        rng = self._streams("competitor")
        mouth = places.draw_competitor(self.placement, self.azimuth, rng)
        (response,) = self._responses(self.placement.in_room(mouth[None]), rng)
        said = np.resize(speech, self._length)
        heard = scipy.signal.oaconvolve(said[None], response, axes=1)[:, : self._length]
        return heard, float(np.degrees(np.arctan2(mouth[1], mouth[0])))

    def located(self, noises: Sequence[Noise]) -> np.ndarray:
        """The sources are equally loud at the first microphone, and began long before."""
        rng = self._streams("located")
        points = [places.draw_noise_source(self.placement, rng) for _ in range(_NOISE_SOURCES)]
        played = np.resize(rng.permutation(len(noises)), _NOISE_SOURCES).tolist()
        total = np.zeros((len(_CIRCLE), self._length))
        for index, response in zip(played, self._responses(np.array(points), rng), strict=True):
            (segment,) = _segments(noises[index], 1, self._length + response.shape[1] - 1, rng)
            heard = scipy.signal.oaconvolve(segment[None], response, "valid", axes=1)
            total += heard / np.sqrt(np.mean(heard[0] ** 2))
        return total

    def diffuse(self, noises: Sequence[Noise]) -> np.ndarray:
        rng = self._streams("diffuse")
        noise = noises[int(rng.integers(len(noises)))]
        segments = _segments(noise, len(_CIRCLE), self._length, rng)
        return diffuse_noise(segments, self._microphones, self._rate)

    def _responses(self, sources: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return self.placement.room.responses(sources, self._microphones, self._rate, rng)


def _segments(noise: Noise, count: int, length: int, rng: np.random.Generator) -> np.ndarray:
    """(count, length), spread evenly over the noise, which is taken as a loop."""
    size = len(noise.samples)
    offsets = (rng.integers(size) + np.arange(count) * size // count) % size
    starts = [sounding_offset(noise, int(offset), length, rng) for offset in offsets]
    pieces = [noise.samples.take(np.arange(start, start + length), mode="wrap") for start in starts]
    return np.array([without_offset(piece) for piece in pieces])
