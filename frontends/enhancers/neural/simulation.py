"""Generated noises and room impulse responses (RIRs) to train on.

A noise is a clip (LENGTH,) of any level. A room is an RIR, and the part of it that is to be kept.
"""

from typing import NamedTuple

import numpy as np

from frontends.enhancers.neural import clips
from frontends.enhancers.neural.clips import FREQUENCIES, LENGTH, RATE, TIMES, log_uniform, wander

_PROGRESS = TIMES / TIMES[-1]
#: A tail is cut off here, in samples.
_LONGEST = 2 * RATE
#: What is kept: so many seconds whole, and then a decay of 60 dB in so many more.
_EARLY, _DECAY = 0.01, 0.15
_OCTAVES = 125 * 2.0 ** np.arange(7)


def _white(rng: np.random.Generator) -> np.ndarray:
    return rng.standard_normal(LENGTH, dtype=np.float32)


def _filtered(samples: np.ndarray, response: np.ndarray) -> np.ndarray:
    return clips.to_samples(clips.to_spectrum(samples) * response)


def rush(rng: np.random.Generator) -> np.ndarray:
    """Fans, wind and traffic: coloured noises that each swell and fade in their own way."""
    slope = (1 + FREQUENCIES / log_uniform(30, 1000, rng)) ** np.float32(-rng.uniform(-0.1, 1.3))
    total = np.zeros(LENGTH, np.float32)
    for _ in range(rng.integers(1, 4)):
        knots = round(log_uniform(2, 40, rng))
        swell = np.exp(rng.choice([0, 0.1, 0.25, 0.5]) * wander(_PROGRESS, knots, rng))
        if rng.random() < 0.15:
            beat = np.sin(2 * np.pi * log_uniform(1, 60, rng) * TIMES)
            swell *= 1 + rng.uniform(0.2, 0.9) * beat
        total += swell * _filtered(_white(rng), slope * clips.colour(5, rng))
    return total


def clatter(rng: np.random.Generator) -> np.ndarray:
    """Steps, dishes and rails: a few objects, each struck at random or at even times."""
    total = np.zeros(LENGTH, np.float32)
    for _ in range(rng.integers(1, 5)):
        times = TIMES[: RATE // 2]
        ring = rng.standard_normal(len(times)) * np.exp(-times / log_uniform(0.008, 0.08, rng))
        for _ in range(rng.choice([0, 0, 3, 8])):
            mode = np.sin(2 * np.pi * log_uniform(200, 7500, rng) * times)
            ring += rng.exponential(0.6) * mode * np.exp(-times / log_uniform(0.01, 0.12, rng))
        count = round(log_uniform(1, 25, rng))
        starts = rng.integers(LENGTH, size=count)
        if rng.random() < 0.3:
            starts = (starts[0] + np.arange(count) * LENGTH // count) % LENGTH
        strikes = np.zeros(LENGTH, np.float32)
        strikes[starts] = np.exp(0.7 * rng.standard_normal(count))
        total += _filtered(strikes, clips.to_spectrum(ring) * clips.colour(9, rng))
    return total


def tone(rng: np.random.Generator) -> np.ndarray:
    """Hums, engines, horns and sirens: harmonics of a pitch that is held or glides slowly."""
    pitch = log_uniform(25, 2500, rng)
    depth = rng.choice([0, 0.003, 0.03, 0.2])
    glide = np.exp(depth * wander(_PROGRESS, int(rng.integers(2, 6)), rng))
    cycles = (np.cumsum(pitch * glide, dtype=np.float64) / RATE % 1).astype(np.float32)
    slope, total = rng.uniform(0.5, 2), np.zeros(LENGTH, np.float32)
    for harmonic in range(1, 1 + int(min(30, RATE / 2 / (pitch * glide.max())))):
        weight = np.exp(0.8 * rng.standard_normal()) / harmonic**slope
        total += np.float32(weight) * np.sin(2 * np.pi * (harmonic * cycles + rng.random()))
    if rng.random() < 0.5:
        total *= np.clip(5 * wander(_PROGRESS, int(rng.integers(3, 20)), rng), 0.01, 1)
    return total + 0.02 * total.std() * _white(rng)


def generated_noises(count: int, rng: np.random.Generator) -> dict[str, list[np.ndarray]]:
    """So many of each kind."""
    return {make.__name__: [make(rng) for _ in range(count)] for make in (rush, clatter, tone)}


class Room(NamedTuple):
    """Two frequency responses, (bins,) each."""

    heard: np.ndarray
    kept: np.ndarray


def room_of(response: np.ndarray) -> Room:
    kept = response * _decay(np.maximum(TIMES[: len(response)] - _EARLY, 0), _DECAY)
    return Room(clips.to_spectrum(response), clips.to_spectrum(kept))


def _decay(times: np.ndarray, t60: float) -> np.ndarray:
    return 10 ** np.maximum(-3 * times / np.float32(t60), -12)


def trimmed(response: np.ndarray) -> np.ndarray:
    """A copy of a measured response, from 1 ms before its direct sound."""
    start = max(int(np.argmax(np.abs(response) > 0.3 * np.abs(response).max())) - 16, 0)
    return response[start : start + _LONGEST].copy()


def varied(response: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A measured response in a drier room, or from nearer."""
    response = trimmed(response)
    response *= _decay(TIMES[: len(response)], log_uniform(0.7, 4, rng))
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


def generated_response(rng: np.random.Generator) -> np.ndarray:
    """A direct sound, a few reflections, and noise that decays at its own rate in each octave."""
    t60 = log_uniform(0.15, 1.3, rng)
    slope = np.linspace(0.2, -rng.uniform(0, 0.8), len(_OCTAVES))
    octaves = np.log2(np.clip(FREQUENCIES, _OCTAVES[0], _OCTAVES[-1]) / _OCTAVES[0])
    noise = clips.to_spectrum(rng.standard_normal(LENGTH))
    tail = np.zeros(_LONGEST, np.float32)
    for octave, factor in enumerate(np.exp(slope + 0.1 * rng.standard_normal(len(slope)))):
        band = clips.to_samples(noise * np.maximum(1 - np.abs(octaves - octave), 0))
        tail += band[:_LONGEST] * _decay(TIMES[:_LONGEST], t60 * factor)
    tail *= 1 - np.exp(-TIMES[:_LONGEST] / log_uniform(0.003, 0.03, rng))
    tail /= np.linalg.norm(tail)

    delays = rng.integers(RATE // 500, RATE // 25, size=8)
    tail[delays] += 0.25 * rng.standard_normal(len(delays)) * _decay(TIMES[delays], t60)
    tail[0] = np.linalg.norm(tail) * clips.decibels(rng.uniform(-9, 10))
    return tail


def draw_rooms(measured: list[np.ndarray], count: int, rng: np.random.Generator) -> list[Room]:
    """A third come from the ``measured`` responses."""
    return [
        room_of(
            generated_response(rng) if n % 3 else varied(measured[rng.integers(len(measured))], rng)
        )
        for n in range(count)
    ]
