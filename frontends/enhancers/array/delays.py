"""Delays between microphones, measured or from their positions, and summing after them."""

import numpy as np
import scipy

from frontends.enhancers.array.covariance import BLOCK, fading, smoothed
from frontends.enhancers.array.mvdr import filtered
from frontends.enhancers.array.spectra import TINY
from frontends.lathoud.sectors import SPEED_OF_SOUND

#: In seconds: sound travels 5 m.
_MAX_DELAY = 0.015
#: Delays are measured to a sample over this.
_UPSAMPLING = 4
#: The seconds over which delay-and-sum averages its cross-spectra.
_MEMORY = 1.0


def gcc_phat(cross: np.ndarray, rate: int) -> tuple[np.ndarray, np.ndarray]:
    """From cross-spectra y y_0^* (F, ...): by how many seconds y is late, and its sign, (...).

    This is the phase transform of Knapp and Carter (1976).
    """
    size = 2 * (len(cross) - 1) * _UPSAMPLING
    reach = round(_MAX_DELAY * rate * _UPSAMPLING)
    lags = np.arange(-reach, reach + 1)
    correlation = scipy.fft.irfft(cross / (np.abs(cross) + TINY), size, axis=0)[lags]
    best = np.abs(correlation).argmax(axis=0)
    peaks = np.take_along_axis(correlation, best[None], axis=0)[0]
    return lags[best] / (rate * _UPSAMPLING), np.where(peaks < 0, -1, 1)


def arrivals(delays: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """The steering vectors of ``delays`` (...) in seconds: (F, ...)."""
    return np.exp(-2j * np.pi * np.multiply.outer(frequencies, delays)).astype(np.complex64)


def measured_steering(spectra: np.ndarray, frequencies: np.ndarray, rate: int) -> np.ndarray:
    """Towards the loudest sound around each block, relative to the first channel: (F, B, C)."""
    starts = np.arange(0, spectra.shape[2], BLOCK)
    cross = np.add.reduceat(spectra * spectra[:, :1].conj(), starts, axis=2).swapaxes(1, 2)
    delays, signs = gcc_phat(smoothed(cross, fading(len(starts), _MEMORY)), rate)
    return arrivals(delays, frequencies) * signs.astype(np.float32)


def plane_wave_delays(microphones: np.ndarray, azimuth: float) -> np.ndarray:
    """Of a distant, level source at ``azimuth`` degrees, after the first microphone: (C,)."""
    towards = np.array([np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth)), 0])
    return (microphones[0] - microphones) @ towards / SPEED_OF_SOUND


def delay_and_sum(spectra: np.ndarray, steering: np.ndarray) -> np.ndarray:
    """The channels' mean once they are aligned: (F, C, T) and (F, B, C) -> (F, T)."""
    return filtered(spectra, steering / spectra.shape[1])


def in_step_with(
    spectrum: np.ndarray, other: np.ndarray, frequencies: np.ndarray, rate: int
) -> np.ndarray:
    """``spectrum`` (F, T) with the timing and polarity of ``other``."""
    delay, sign = gcc_phat((other * spectrum.conj()).sum(axis=1), rate)
    return spectrum * (int(sign) * arrivals(delay, frequencies))[:, None]
