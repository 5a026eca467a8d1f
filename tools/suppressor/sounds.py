"""Generated noises, as clips (LENGTH,) of any level."""

import numpy as np

from suppressor import clips
from suppressor.clips import FREQUENCIES, LENGTH, TIMES, log_uniform, wander
from suppressor.sources import RATE

_PROGRESS = TIMES / TIMES[-1]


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
