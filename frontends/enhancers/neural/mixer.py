"""Dynamic mixing: pairs of degraded speech and what should be left of it, drawn anew each step."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import torch

from frontends.enhancers.neural import channels, clips
from frontends.enhancers.neural.clips import LENGTH, band_level, decibels, log_uniform
from frontends.enhancers.neural.simulation import Room

_KINDS = {
    "babble": (0.42, 0.12),
    "rush": (0.27, 0.25),
    "recorded": (0.2, 0.23),
    "music": (0.06, 0.1),
    "clatter": (0.03, 0.2),
    "tone": (0.02, 0.1),
}
_RATES = {16000: 0.82, 8000: 0.15, 12000: 0.03}


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """How clips are degraded. The defaults are those that robust-v2 and robust-stream learnt from.

    Attributes:
        noisy, reverberant, coded: The shares of clips with noise, with a room and with a codec.
        radio: The share that go through a radio's narrow band, gain control and distortion.
        kinds: How often each kind of noise is the main one, and how often one of the others.
        max_noises: In one clip.
        snrs, snr_tail: The SNR in dB is uniform in this range, plus an exponential of this mean.
        snr_band: The frequencies in Hz between which it is measured.
        noise_speeds, noise_colour, noise_in_room: How each noise is varied: its range of speeds,
            its equaliser's depth in dB, and how often it is reverberated.
        rates: How often a batch has each sampling rate.
    """

    noisy: float = 0.88
    reverberant: float = 0.45
    coded: float = 0.1
    radio: float = 0
    kinds: Mapping[str, tuple[float, float]] = field(default_factory=_KINDS.copy)
    max_noises: int = 4
    snrs: tuple[float, float] = (-6, 10)
    snr_tail: float = 5
    snr_band: tuple[int, int] = clips.SPEECH_BAND
    noise_speeds: tuple[float, float] = (0.7, 1.4)
    noise_colour: float = 5
    noise_in_room: float = 0.4
    rates: Mapping[int, float] = field(default_factory=_RATES.copy)


class Batch(NamedTuple):
    """Degraded audio and the wanted audio, which has a power of 1, (B, N) each, and their rate."""

    degraded: torch.Tensor
    wanted: torch.Tensor
    rate: int


class Mixer:
    """Draws batches from audio that it holds in memory, at ``clips.RATE``.

    Args:
        speakers: Each one's speech, end to end.
        noises: The recordings of each kind. Kinds that are not here are never drawn, but for
            babble, which is made of twice as many talkers as there are rooms.
        rng: Draws those talkers.
    """

    def __init__(
        self,
        speakers: list[np.ndarray],
        noises: Mapping[str, list[np.ndarray]],
        rooms: list[Room],
        rng: np.random.Generator,
    ) -> None:
        self._speakers = speakers
        # Some speakers have one utterance and some have half an hour, and both should count.
        weights = np.sqrt([len(samples) for samples in speakers])
        self._chances = weights / weights.sum()
        self._noises = noises
        self._rooms = rooms
        self._talkers = [self._talker(rng) for _ in range(2 * len(rooms))]

    def batch(self, size: int, conditions: Conditions, rng: np.random.Generator) -> Batch:
        rate = int(rng.choice(list(conditions.rates), p=list(conditions.rates.values())))
        pairs = torch.from_numpy(np.array([self._pair(conditions, rate, rng) for _ in range(size)]))
        return Batch(pairs[:, 0], pairs[:, 1], rate)

    def _pair(
        self, conditions: Conditions, rate: int, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        heard = kept = self._speech(rng)
        if rng.random() < conditions.reverberant:
            room = self._room(rng)
            heard, kept = heard * room.heard, kept * room.kept
        if rng.random() < conditions.noisy:
            snr = rng.uniform(*conditions.snrs) + rng.exponential(conditions.snr_tail)
            speech_level = band_level(heard, conditions.snr_band)
            heard = heard + self._noise(conditions, rng) * speech_level * decibels(-snr)
        # Nothing is drawn for a share of zero, so that the default conditions keep their clips.
        is_radio = conditions.radio > 0 and rng.random() < conditions.radio
        channel = channels.radio_band(rng) if is_radio else channels.microphone(rng)
        degraded, wanted = (clips.to_samples(own * channel, rate) for own in (heard, kept))
        if is_radio:
            degraded, wanted = channels.transmitted(degraded, wanted, rate, rng)
        if rng.random() < conditions.coded:
            degraded = channels.coded(degraded, rate, rng)
        level = wanted.std() + 0.01 * degraded.std() + np.float32(1e-9)
        return degraded / level, wanted / level

    def _room(self, rng: np.random.Generator) -> Room:
        return self._rooms[rng.integers(len(self._rooms))]

    def _speech(self, rng: np.random.Generator) -> np.ndarray:
        """A spectrum. Some talkers start late, so that noise alone is heard too."""
        speaker = self._speakers[rng.choice(len(self._speakers), p=self._chances)]
        spectrum = clips.excerpt(speaker, log_uniform(0.87, 1.15, rng), rng)
        if rng.random() < 0.15:
            onset = np.clip((clips.TIMES - rng.uniform(0, 2.5)) / 0.03, 0, 1)
            spectrum = clips.to_spectrum(clips.to_samples(spectrum) * onset)
        return spectrum * clips.colour(3, rng)

    def _talker(self, rng: np.random.Generator) -> np.ndarray:
        spectrum = self._speech(rng) * (self._room(rng).heard if rng.random() < 0.85 else 1)
        return clips.to_samples(spectrum / band_level(spectrum))

    def _noise(self, conditions: Conditions, rng: np.random.Generator) -> np.ndarray:
        """The spectrum of a main noise and any others, at a level of 1."""
        kinds = [kind for kind in conditions.kinds if kind in ("babble", *self._noises)]
        shares = np.array([conditions.kinds[kind] for kind in kinds])
        main, other = (shares / shares.sum(axis=0)).T
        total = self._sound(rng.choice(kinds, p=main), conditions, rng)
        for kind in rng.choice(kinds, rng.integers(conditions.max_noises), p=other):
            total += self._sound(kind, conditions, rng) * decibels(rng.uniform(-16, 1))
        return total / band_level(total, conditions.snr_band)

    def _sound(self, kind: str, conditions: Conditions, rng: np.random.Generator) -> np.ndarray:
        if kind == "babble":
            spectrum = clips.to_spectrum(self._babble(rng))
        else:
            recording = self._noises[kind][rng.integers(len(self._noises[kind]))]
            spectrum = clips.excerpt(recording, log_uniform(*conditions.noise_speeds, rng), rng)
            spectrum *= self._room(rng).heard if rng.random() < conditions.noise_in_room else 1
        spectrum *= clips.colour(conditions.noise_colour, rng)
        return spectrum / band_level(spectrum, conditions.snr_band)

    def _babble(self, rng: np.random.Generator) -> np.ndarray:
        total = np.zeros(LENGTH, np.float32)
        for index in rng.integers(len(self._talkers), size=round(log_uniform(4, 40, rng))):
            total += np.roll(self._talkers[index], rng.integers(LENGTH)) * decibels(
                rng.normal(0, 3)
            )
        return total
