"""Impulse responses, measured and generated, and the part of each that the network is to keep."""

from typing import NamedTuple

import numpy as np

from suppressor import clips
from suppressor.clips import FREQUENCIES, LENGTH, TIMES
from suppressor.sources import RATE

#: A tail is cut off here, in samples.
_LONGEST = 2 * RATE
#: What is kept: so many seconds whole, and then a decay of 60 dB in so many more.
_EARLY, _DECAY = 0.01, 0.15
_OCTAVES = 125 * 2.0 ** np.arange(7)


class Room(NamedTuple):
    """Two frequency responses, (bins,) each."""

    heard: np.ndarray
    kept: np.ndarray


def room_of(response: np.ndarray) -> Room:
    kept = response * _decay(np.maximum(TIMES[: len(response)] - _EARLY, 0), _DECAY)
    return Room(clips.to_spectrum(response), clips.to_spectrum(kept))


def _decay(times: np.ndarray, t60: float) -> np.ndarray:
    return 10 ** np.maximum(-3 * times / np.float32(t60), -12)


def varied(response: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A measured response from its direct sound on, in a drier room or from nearer."""
    start = max(int(np.argmax(np.abs(response) > 0.3 * np.abs(response).max())) - 16, 0)
    response = response[start : start + _LONGEST].copy()
    response *= _decay(TIMES[: len(response)], clips.log_uniform(0.7, 4, rng))
    response[48:] *= clips.decibels(-rng.exponential(4))
    # A balloon or a clap colours the whole response, far more than a room does.
    spectrum = clips.to_spectrum(response)
    return clips.to_samples(spectrum / _minimum_phase_envelope(spectrum))[:_LONGEST]


def _minimum_phase_envelope(spectrum: np.ndarray) -> np.ndarray:
    """A smooth causal filter with about the magnitudes of ``spectrum``, (bins,)."""
    magnitudes = np.abs(spectrum)
    cepstrum = clips.to_samples(np.log(magnitudes + 0.05 * magnitudes.mean()))
    cepstrum[1:] *= 2
    return np.exp(clips.to_spectrum(cepstrum[:16]))


def generated(rng: np.random.Generator) -> np.ndarray:
    """A direct sound, a few reflections, and noise that decays at its own rate in each octave."""
    t60 = clips.log_uniform(0.15, 1.3, rng)
    slope = np.linspace(0.2, -rng.uniform(0, 0.8), len(_OCTAVES))
    octaves = np.log2(np.clip(FREQUENCIES, _OCTAVES[0], _OCTAVES[-1]) / _OCTAVES[0])
    noise = clips.to_spectrum(rng.standard_normal(LENGTH))
    tail = np.zeros(_LONGEST, np.float32)
    for octave, factor in enumerate(np.exp(slope + 0.1 * rng.standard_normal(len(slope)))):
        band = clips.to_samples(noise * np.maximum(1 - np.abs(octaves - octave), 0))
        tail += band[:_LONGEST] * _decay(TIMES[:_LONGEST], t60 * factor)
    tail *= 1 - np.exp(-TIMES[:_LONGEST] / clips.log_uniform(0.003, 0.03, rng))
    tail /= np.linalg.norm(tail)

    delays = rng.integers(RATE // 500, RATE // 25, size=8)
    tail[delays] += 0.25 * rng.standard_normal(len(delays)) * _decay(TIMES[delays], t60)
    tail[0] = np.linalg.norm(tail) * clips.decibels(rng.uniform(-9, 10))
    return tail


def draw_rooms(measured: list[np.ndarray], count: int, rng: np.random.Generator) -> list[Room]:
    """A third come from the ``measured`` responses."""
    return [
        room_of(generated(rng) if n % 3 else varied(measured[rng.integers(len(measured))], rng))
        for n in range(count)
    ]
