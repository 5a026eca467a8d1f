"""Made-up noises, as band powers (frames, bands), on which the `robust` network learns.

No recorded noise takes part, so every noise in the recipes is new to the network.
"""

from collections.abc import Callable, Sequence

import numpy as np
import scipy.signal

from frontends.faubel.phase import measured_phase_factors


def wander(size: int, knots: int, rng: np.random.Generator) -> np.ndarray:
    """A random curve of about unit size through ``knots`` evenly spaced points, (size,)."""
    return np.interp(np.linspace(0, knots - 1, size), np.arange(knots), rng.standard_normal(knots))


class Noises:
    """Draws noises, and adds band powers as waveforms would add.

    Args:
        analyse: From samples at 16 kHz to band powers.
        speech: Band powers of utterances, from which babble is made.
    """

    def __init__(
        self,
        analyse: Callable[[np.ndarray], np.ndarray],
        speech: Sequence[np.ndarray],
        rng: np.random.Generator,
    ) -> None:
        self._rng = rng
        a, b = rng.standard_normal((2, 16000 * 300), dtype=np.float32)
        white = analyse(a)
        self._phase_factors = measured_phase_factors(analyse(a + b), white, analyse(b))
        self._white = white / white.mean(axis=0)
        self._talk = np.vstack([x / x.mean(axis=0).mean() for x in speech])
        self._speech_shape = np.exp(np.mean([np.log(x.mean(axis=0)) for x in speech], axis=0))
        self._speech_shape /= self._speech_shape.mean()
        self._tones = np.vstack([self._tone(analyse) for _ in range(500)])

    def add(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Faubel's equation 4, with phase factors measured on white noise."""
        alpha = self._excerpt(self._phase_factors, len(a))
        return np.maximum(a + b + 2 * alpha * np.sqrt(a * b), 0)

    def draw(self, length: int) -> np.ndarray:
        """A steady background or a babble, with up to three other sounds; its mean power is 1."""
        rng = self._rng
        total = self._coloured((self._babble if rng.random() < 0.35 else self._steady)(length))
        kinds = [self._steady, self._babble, self._knocks, self._music]
        for kind in rng.choice(4, rng.integers(0, 4), p=[0.3, 0.25, 0.3, 0.15]):
            total = self.add(
                total, self._coloured(kinds[kind](length)) * 10 ** rng.uniform(-1.5, 0.3)
            )
        return (total / total.mean()).astype(np.float32)

    def _excerpt(self, pool: np.ndarray, length: int) -> np.ndarray:
        start = self._rng.integers(len(pool) - length)
        return pool[start : start + length]

    def _coloured(self, power: np.ndarray) -> np.ndarray:
        rng, bands = self._rng, power.shape[1]
        shape = 0.9 * wander(bands, 2, rng) + 0.8 * wander(bands, 6, rng)
        shape += 0.4 * wander(bands, 20, rng)
        shape += rng.choice([0, 0, 3, 6]) * np.exp(-np.arange(bands) / rng.uniform(1, 10))
        power = power * np.exp(shape)
        return power / (power.mean() + 1e-20)

    def _echoing(self, power: np.ndarray) -> np.ndarray:
        pole, share = self._rng.uniform(0.7, 0.93), self._rng.uniform(0.1, 1)
        tail = scipy.signal.lfilter([1 - pole], [1, -pole], power, axis=0)
        return (1 - share) * power + share * tail * self._excerpt(self._white, len(power))

    def _steady(self, length: int) -> np.ndarray:
        rng, bands = self._rng, len(self._speech_shape)
        drift, depth = np.zeros((length, bands)), rng.choice([0, 0.15, 0.3, 0.6])
        for _ in range(3):
            knots = 2 + int(length / 10 ** rng.uniform(0.8, 2.3))
            drift += depth * np.outer(
                wander(length, knots, rng), wander(bands, int(rng.integers(1, 6)), rng)
            )
        return self._excerpt(self._white, length) * np.exp(drift) * self._speech_shape

    def _babble(self, length: int) -> np.ndarray:
        rng = self._rng
        voices = [
            self._excerpt(self._talk, length + 20)[:: rng.choice([1, -1])]
            * 10 ** rng.uniform(-0.5, 0)
            for _ in range(rng.choice([4, 8, 12, 20, 30]))
        ]
        return self._echoing(self.add(np.sum(voices[::2], 0), np.sum(voices[1::2], 0)))[20:]

    def _knocks(self, length: int) -> np.ndarray:
        rng, bands = self._rng, len(self._speech_shape)
        strikes = np.zeros((length, bands))
        shape = wander(bands, 12, rng)
        for frame in rng.integers(length, size=1 + rng.poisson(length / rng.uniform(10, 150))):
            strikes[frame] = np.exp(rng.normal() + shape + 0.8 * wander(bands, 20, rng))
        ringing = scipy.signal.lfilter([0.3, 1, 0.3], [1, -rng.uniform(0.2, 0.9)], strikes, axis=0)
        return ringing * self._excerpt(self._white, length) * np.sqrt(self._speech_shape)

    def _music(self, length: int) -> np.ndarray:
        return self._excerpt(self._tones, length) * np.sqrt(self._speech_shape)

    def _tone(self, analyse: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """A held or gliding harmonic sound."""
        rng = self._rng
        length, pitch = int(16000 * 10 ** rng.uniform(-0.8, 0.5)), 10 ** rng.uniform(1.6, 3.4)
        glide = np.exp(rng.choice([0, 0.01, 0.1]) * wander(length, 3, rng))
        phase = (2 * np.pi / 16000 * np.cumsum(pitch * glide)).astype(np.float32)
        harmonics = np.arange(1, min(12, 7000 // pitch) + 1, dtype=np.float32)
        weights = np.exp(rng.standard_normal(len(harmonics))) / harmonics ** rng.uniform(1, 2)
        power = analyse((weights @ np.sin(np.outer(harmonics, phase))).astype(np.float32))
        return (
            power / power.mean() * np.exp(-np.linspace(0, rng.uniform(0, 3), len(power)))[:, None]
        )
