"""The two-stage mel-warped Wiener filter, and SNR-dependent waveform processing."""

from functools import cache

import numpy as np
import scipy

from frontends.baselines.afe import recursions
from frontends.dsp import spectrum
from frontends.dsp.gains import Gains
from frontends.dsp.mel import hz_to_mel

_STANDARD_RATE = 8000


@cache
def gains_to_response(bins: int, rate: int) -> np.ndarray:
    """The linear map from gains to a short filter: (bins, taps).

    It averages the gains in mel bands, takes the inverse DCT of those, and windows 2 ms of it.
    """
    frequencies = np.linspace(0, rate / 2, bins)
    mels = hz_to_mel(frequencies)
    centres, width = np.linspace(
        0, mels[-1], round(24 * mels[-1] / hz_to_mel(4000)) + 1, retstep=True
    )
    triangles = np.maximum(1 - np.abs(mels[:, None] - centres) / width, 0)
    averages = triangles / np.maximum(triangles.sum(axis=0), 1e-30)
    areas = np.ones(bins) / (bins - 1)
    areas[[0, -1]] /= 2
    reach = 8 * rate // _STANDARD_RATE
    lags = np.arange(-reach, reach + 1)
    inverse = areas[:, None] * np.cos(2 * np.pi * np.outer(frequencies, lags) / rate)
    window = 0.5 + 0.5 * np.cos(2 * np.pi * lags / len(lags))
    return (averages @ triangles.T @ inverse * window).astype(np.float32)


def _spectra(samples: np.ndarray, rate: int) -> tuple[np.ndarray, np.ndarray]:
    """Magnitudes at half the FFT's resolution, and the same averaged over two frames."""
    window = spectrum.window("hanning", rate // 40)
    power = spectrum.spectrogram(samples, window, rate // 100, 0, False, recursions.halved)
    smoothed = recursions.smoothed_magnitudes(power)
    return np.sqrt(power, out=power), smoothed


def _filtered(samples: np.ndarray, responses: np.ndarray, rate: int) -> np.ndarray:
    padded = np.concatenate(
        [margin := np.zeros(responses.shape[1] // 2, np.float32), samples, margin]
    )
    return recursions.filter_by_frame(padded, responses, rate // 100)


def _first_stage(samples: np.ndarray, rate: int) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's filter (frames, taps), and the sum of the magnitudes that it leaves."""
    energies = 80 * recursions.variances(spectrum.frames(samples, rate // 100, rate // 100))
    magnitudes, smoothed = _spectra(samples, rate)
    noise = recursions.noise_in_pauses(smoothed, recursions.detect_speech(energies))
    gains = recursions.wiener_gains(magnitudes, smoothed, noise)
    return gains @ gains_to_response(gains.shape[1], rate), np.einsum("tk,tk->t", magnitudes, gains)


def _second_stage(samples: np.ndarray, clean: np.ndarray, rate: int) -> np.ndarray:
    """Each frame's filter, which is harsher where the first stage left little ``clean`` speech."""
    magnitudes, smoothed = _spectra(samples, rate)
    noise = recursions.residual_noise(smoothed)
    recent = scipy.ndimage.uniform_filter1d(np.log10(clean + 1e-10), 3, mode="nearest", origin=1)
    snr = np.maximum(20 * (recent - np.log10(np.einsum("tk->t", noise))), -100 / 3)
    shares = recursions.aggression(snr, clean > 100)[:, None]
    gains = recursions.wiener_gains(magnitudes, smoothed, noise)
    responses = gains_to_response(gains.shape[1], rate)
    return (1 - shares) * responses.sum(axis=0) + shares * (gains @ responses)


def _stages(samples: np.ndarray, rate: int, stages: int) -> tuple[np.ndarray, list[np.ndarray]]:
    """The filtered samples, and each stage's filters (frames, taps)."""
    if stages == 0 or len(samples) < rate // 100:
        return samples, []
    first, clean = _first_stage(samples, rate)
    samples = _filtered(samples, first, rate)
    if stages == 1:
        return samples, [first]
    second = _second_stage(samples, clean, rate)
    return _filtered(samples, second, rate), [first, second]


def reduce_noise(samples: np.ndarray, rate: int, stages: int) -> np.ndarray:
    """Up to two ``stages`` of Wiener filtering on (N,) float32 samples of the 16-bit scale."""
    return _stages(samples, rate, stages)[0]


def noise_reduction_gains(samples: np.ndarray, rate: int, stages: int) -> Gains:
    """The joint frequency response of the filters that :func:`reduce_noise` applies."""
    size = spectrum.fft_size(rate // 40)
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    gains = np.ones((1, len(frequencies)), dtype=np.float32)
    for filters in _stages(samples, rate, stages)[1]:
        gains = gains * np.abs(scipy.fft.rfft(filters, size))
    return Gains(gains, frequencies, (rate // 100) / rate)


def emphasize_pulses(frames: np.ndarray, rate: int) -> np.ndarray:
    """Raise the part of each pitch period that has the best SNR: (frames, size)."""
    lengths = (round(samples * rate / _STANDARD_RATE) for samples in (25, 80, 4))
    return recursions.emphasize_periods(np.array(frames, order="C"), *lengths)
