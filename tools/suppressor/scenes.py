"""Pairs of degraded speech and what should be left of it."""

import io
from pathlib import Path

import numpy as np
import soundfile
import torch

from frontbench.engine.seeding import stream
from suppressor import clips, sounds, sources
from suppressor.clips import FREQUENCIES, LENGTH, band_level, decibels, log_uniform
from suppressor.rooms import Room, draw_rooms

#: How often each kind of noise is the main one, and how often it is one of the others.
_KINDS = {
    "babble": (0.42, 0.12),
    "rush": (0.27, 0.25),
    "recorded": (0.2, 0.23),
    "music": (0.06, 0.1),
    "clatter": (0.03, 0.2),
    "tone": (0.02, 0.1),
}
_RATES = {16000: 0.82, 8000: 0.15, 12000: 0.03}
#: Formats and subtypes of libsndfile that delay nothing.
_CODECS = [("WAV", "ULAW"), ("WAV", "GSM610"), ("WAV", "IMA_ADPCM"), ("OGG", "VORBIS")]


class Scenes:
    """``variety`` is the number of rooms, and sets those of generated noises and of talkers."""

    def __init__(self, root: Path, variety: int, seed: int) -> None:
        rng = stream(seed, "suppressor", "banks")
        self._speakers = sources.speakers(root)
        # Most speakers have one utterance and a few have half an hour, and both should count.
        weights = np.sqrt([len(samples) for samples in self._speakers])
        self._chances = weights / weights.sum()
        noises, music, responses = (
            [sources.load(path) for path in sources.files_of(kind, root)]
            for kind in ("noise", "music", "room")
        )
        self._rooms = draw_rooms(responses, variety, rng)
        self._banks = {"recorded": [np.trim_zeros(own) for own in noises], "music": music}
        for make in (sounds.rush, sounds.clatter, sounds.tone):
            self._banks[make.__name__] = [make(rng) for _ in range(variety // 2)]
        self._talkers = [self._talker(rng) for _ in range(2 * variety)]

    def batch(self, size: int, rng: np.random.Generator) -> tuple[torch.Tensor, torch.Tensor, int]:
        """Degraded audio, wanted audio with a power of 1, (size, N) each, and their rate."""
        rate = int(rng.choice(list(_RATES), p=list(_RATES.values())))
        pairs = torch.from_numpy(np.array([self._pair(rate, rng) for _ in range(size)]))
        return pairs[:, 0], pairs[:, 1], rate

    def _pair(self, rate: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        heard = kept = self._speech(rng)
        if rng.random() < 0.45:
            room = self._room(rng)
            heard, kept = heard * room.heard, kept * room.kept
        if rng.random() < 0.88:
            snr = rng.uniform(-6, 10) + rng.exponential(5)
            heard = heard + self._noise(rng) * band_level(heard) * decibels(-snr)
        channel = _channel(rng)
        degraded, wanted = (clips.to_samples(own * channel, rate) for own in (heard, kept))
        if rng.random() < 0.1:
            degraded = _coded(degraded, rate, rng)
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

    def _noise(self, rng: np.random.Generator) -> np.ndarray:
        """The spectrum of a main noise and up to three others, at a level of 1."""
        main, other = np.transpose(list(_KINDS.values()))
        total = self._sound(rng.choice(list(_KINDS), p=main), rng)
        for kind in rng.choice(list(_KINDS), rng.integers(4), p=other):
            total += self._sound(kind, rng) * decibels(rng.uniform(-16, 1))
        return total / band_level(total)

    def _sound(self, kind: str, rng: np.random.Generator) -> np.ndarray:
        if kind == "babble":
            spectrum = clips.to_spectrum(self._babble(rng))
        else:
            bank = self._banks[kind]
            spectrum = clips.excerpt(bank[rng.integers(len(bank))], log_uniform(0.7, 1.4, rng), rng)
            spectrum *= self._room(rng).heard if rng.random() < 0.4 else 1
        spectrum *= clips.colour(5, rng)
        return spectrum / band_level(spectrum)

    def _babble(self, rng: np.random.Generator) -> np.ndarray:
        total = np.zeros(LENGTH, np.float32)
        for index in rng.integers(len(self._talkers), size=round(log_uniform(4, 40, rng))):
            total += np.roll(self._talkers[index], rng.integers(LENGTH)) * decibels(
                rng.normal(0, 3)
            )
        return total


def _channel(rng: np.random.Generator) -> np.ndarray:
    """A microphone, and at times a telephone's or a codec's band: (bins,)."""
    response = clips.colour(rng.choice([0, 2, 5]), rng).astype(np.float32)
    if rng.random() < 0.2:
        response *= 1 / (1 + (log_uniform(60, 400, rng) / (FREQUENCIES + 1)) ** 4)
    if rng.random() < 0.2:
        response *= np.clip((rng.uniform(3400, 7800) - FREQUENCIES) / 200, 0, 1)
    return response


def _coded(samples: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """After a lossy codec, which at times is driven into clipping."""
    container, subtype = _CODECS[rng.integers(len(_CODECS))]
    gain = decibels(rng.uniform(-20, 5)) / (np.abs(samples).max() + np.float32(1e-9))
    file = io.BytesIO()
    soundfile.write(file, np.clip(gain * samples, -0.99, 0.99), rate, subtype, format=container)
    file.seek(0)
    return soundfile.read(file, len(samples), dtype="float32")[0] / gain
