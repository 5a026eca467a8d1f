"""Gaussian noise with a sloping spectrum."""

import numpy as np


def coloured_noise(exponent: float, length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Of unit power, with a spectrum that falls as 1 / f^exponent above 50 Hz: (length,)."""
    slope = np.maximum(np.fft.rfftfreq(length, 1 / rate), 50) ** (-exponent / 2)
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(length)) * slope, length)
    return noise / noise.std()
