"""Training clips of one length. They are circular, so filters and resampling are FFT products."""

import numpy as np
import scipy.fft

RATE = 16000
LENGTH = 2**16
FREQUENCIES = np.fft.rfftfreq(LENGTH, 1 / RATE).astype(np.float32)
TIMES = np.arange(LENGTH, dtype=np.float32) / RATE
#: From 0 to 1.
_MELS = np.log1p(FREQUENCIES / 300) / np.log1p(FREQUENCIES[-1] / 300)
#: In Hz: where speech is, without any rumble under it.
SPEECH_BAND = (150, 4000)


def to_spectrum(samples: np.ndarray) -> np.ndarray:
    return scipy.fft.rfft(samples.astype(np.float32), LENGTH)


def to_samples(spectrum: np.ndarray, rate: int = RATE) -> np.ndarray:
    return scipy.fft.irfft(spectrum, LENGTH * rate // RATE)


def band_level(spectrum: np.ndarray, band: tuple[int, int] = SPEECH_BAND) -> float:
    low, high = np.searchsorted(FREQUENCIES, band)
    return float(np.linalg.norm(spectrum[low:high])) + 1e-9


def log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def decibels(value: float) -> float:
    """As a factor on amplitudes."""
    return float(10 ** (value / 20))


def wander(positions: np.ndarray, knots: int, rng: np.random.Generator) -> np.ndarray:
    """A random curve of about unit size, at ``positions`` from 0 to 1."""
    heights = rng.standard_normal(knots)
    return np.interp(positions, np.linspace(0, 1, knots), heights).astype(np.float32)


def colour(depth: float, rng: np.random.Generator) -> np.ndarray:
    """A random equaliser that strays by about ``depth`` dB, (bins,)."""
    positions = _MELS[::16]
    curve = 0.7 * wander(positions, 3, rng) + 0.6 * wander(positions, 8, rng)
    curve += 0.3 * wander(positions, 30, rng)
    return np.repeat(10 ** (depth * curve / 20), 16)[: len(FREQUENCIES)]


def excerpt(recording: np.ndarray, speed: float, rng: np.random.Generator) -> np.ndarray:
    """The spectrum of a random part, played at about ``speed``. A short recording is looped."""
    size = 2 * scipy.fft.next_fast_len(round(speed * LENGTH / 2))
    start = rng.integers(len(recording))
    part = recording.take(np.arange(start, start + size), mode="wrap").astype(np.float32)
    fade = np.linspace(0, 1, 80, dtype=np.float32)
    part[: len(fade)] *= fade
    part[-len(fade) :] *= fade[::-1]
    spectrum = scipy.fft.rfft(part)[: len(FREQUENCIES)]
    return np.pad(spectrum, (0, len(FREQUENCIES) - len(spectrum)))
