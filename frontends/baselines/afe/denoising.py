"""The two-stage mel-warped Wiener filter, and SNR-dependent waveform processing."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import scipy

from frontends.baselines.afe import recursions
from frontends.dsp import spectrum
from frontends.dsp.gains import Gains
from frontends.dsp.mel import hz_to_mel
from frontends.dsp.spectrum import Signal

_STANDARD_RATE = 8000
_FRAMES_AT_ONCE = 1024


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


class Filtered:
    """A signal after each frame's own filter. It is computed as it is read, and never held."""

    def __init__(self, source: Signal, responses: np.ndarray, hop: int) -> None:
        self.responses = responses
        self._source = source
        self._hop = hop

    def __len__(self) -> int:
        return len(self._source)

    def __getitem__(self, span: slice, /) -> np.ndarray:
        start, stop, _ = span.indices(len(self))
        frame = min(start // self._hop, len(self.responses) - 1)
        first, reach = frame * self._hop, self.responses.shape[1] // 2
        wide, inner = spectrum.with_context(slice(first, stop), reach, len(self))
        padded = np.zeros(stop - first + 2 * reach, np.float32)
        padded[reach - inner.start :][: wide.stop - wide.start] = self._source[wide]
        filtered = recursions.filter_by_frame(padded, self.responses[frame:], self._hop)
        return filtered[start - first :]


def _spectra(samples: Signal, rate: int) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """Runs of frames, magnitudes at half the FFT's resolution, and their means over two frames."""
    window, hop = spectrum.window("hanning", rate // 40), rate // 100
    for chunk in spectrum.chunks(spectrum.num_frames(len(samples), hop), _FRAMES_AT_ONCE):
        extra = min(chunk.start, 1)
        span = slice(chunk.start - extra, chunk.stop)
        power = spectrum.spectrogram(samples, window, hop, 0, False, recursions.halved, span)
        smoothed = recursions.smoothed_magnitudes(power)
        yield chunk, np.sqrt(power, out=power)[extra:], smoothed[extra:]


def _allocated(samples: Signal, rate: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A stage's :func:`gains_to_response`, and room for each frame's filter and for a level."""
    to_response = gains_to_response(spectrum.fft_size(rate // 40) // 4 + 1, rate)
    length = spectrum.num_frames(len(samples), rate // 100)
    filters = np.empty((length, to_response.shape[1]), np.float32)
    return to_response, filters, np.empty(length, np.float32)


def _first_stage(samples: Signal, rate: int) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's filter (frames, taps), and the sum of the magnitudes that it leaves."""
    to_response, filters, left = _allocated(samples, rate)
    hop, runs = rate // 100, spectrum.chunks(len(filters), _FRAMES_AT_ONCE)
    variances = [recursions.variances(spectrum.frames(samples, hop, hop, run)) for run in runs]
    is_speech = recursions.detect_speech(80 * np.concatenate(variances))
    last_noise, last_clean = np.zeros((2, len(to_response)), np.float32)
    for chunk, magnitudes, smoothed in _spectra(samples, rate):
        noise = recursions.noise_in_pauses(smoothed, is_speech[chunk], last_noise, chunk.start)
        gains = recursions.wiener_gains(magnitudes, smoothed, noise, last_clean)
        filters[chunk] = gains @ to_response
        left[chunk] = np.einsum("tk,tk->t", magnitudes, gains)
    return filters, left


def _second_stage(samples: Signal, clean: np.ndarray, rate: int) -> np.ndarray:
    """Each frame's filter, which is harsher where the first stage left little ``clean`` speech."""
    to_response, filters, noise_sums = _allocated(samples, rate)
    last_noise, last_clean = np.zeros(len(to_response)), np.zeros(len(to_response), np.float32)
    for chunk, magnitudes, smoothed in _spectra(samples, rate):
        noise = recursions.residual_noise(smoothed, last_noise, chunk.start)
        gains = recursions.wiener_gains(magnitudes, smoothed, noise, last_clean)
        filters[chunk] = gains @ to_response
        noise_sums[chunk] = np.einsum("tk->t", noise)

    recent = scipy.ndimage.uniform_filter1d(np.log10(clean + 1e-10), 3, mode="nearest", origin=1)
    snr = np.maximum(20 * (recent - np.log10(noise_sums)), -100 / 3)
    shares = recursions.aggression(snr, clean > 100)[:, None]
    neutral = to_response.sum(axis=0)
    for chunk in spectrum.chunks(len(filters), _FRAMES_AT_ONCE):
        filters[chunk] = (1 - shares[chunk]) * neutral + shares[chunk] * filters[chunk]
    return filters


def _stages(samples: Signal, rate: int, stages: int) -> list[Filtered]:
    """The signal after each stage."""
    hop = rate // 100
    if stages == 0 or len(samples) < hop:
        return []
    filters, clean = _first_stage(samples, rate)
    first = Filtered(samples, filters, hop)
    if stages == 1:
        return [first]
    return [first, Filtered(first, _second_stage(first, clean, rate), hop)]


def reduce_noise(samples: Signal, rate: int, stages: int) -> Signal:
    """Up to two ``stages`` of Wiener filtering on float32 samples of the 16-bit scale."""
    return [samples, *_stages(samples, rate, stages)][-1]


def noise_reduction_gains(samples: Signal, rate: int, stages: int) -> Gains:
    """The joint frequency response of the filters that :func:`reduce_noise` applies."""
    size = spectrum.fft_size(rate // 40)
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    gains = np.ones((1, len(frequencies)), dtype=np.float32)
    for stage in _stages(samples, rate, stages):
        gains = gains * np.abs(scipy.fft.rfft(stage.responses, size))
    return Gains(gains, frequencies, (rate // 100) / rate)


def emphasize_pulses(frames: np.ndarray, rate: int) -> np.ndarray:
    """Raise the part of each pitch period that has the best SNR: (frames, size)."""
    lengths = (round(samples * rate / _STANDARD_RATE) for samples in (25, 80, 4))
    return recursions.emphasize_periods(np.array(frames, order="C"), *lengths)
